// An index file, which is given its checksum and then opened as every kind of index.
//
// What the elements of a file say is trusted once it passes its checksum. So the target reads all
// that an index has, but follows no number that it finds there.
#include <cstring>

#include "core/system/temporary_folder.h"
#include "index/builder/network_builder.h"
#include "index/hierarchy/hierarchy.h"
#include "index/hierarchy/pruning.h"
#include "index/network/network_file.h"
#include "index/network/road_tile_index.h"
#include "index/snapped/network_voronoi.h"
#include "index/table/value_index.h"
#include "index/voronoi/movd.h"
#include "storage/format/codec.h"
#include "tests/fuzz/target.h"
#include "tests/support/files.h"

namespace vicinity::fuzz {
namespace {

using namespace index;
using storage::Arrays;

constexpr std::size_t checksum_start = 16;
constexpr std::size_t header_size = 24;

std::vector<Arrays> one_of_each_kind() {
    Cancellation never;
    NetworkBuilder roads;
    TableIndex::Builder rows;
    WordIndex::Builder words({{{0, "name"}}});
    Sites sites;
    for (std::int64_t id = 0; id < 9; ++id) {
        const Point point{static_cast<double>(id) / 100, static_cast<double>(id % 2) / 100};
        const Terms terms{"\x01name", id % 2 == 0 ? "oak" : "pub"};
        rows.add({{id}, Space::sphere, point, to_vector(point, Space::sphere), terms});
        words.add({id}, {terms.back() + " king's orchard"});
        if (id >= 2) continue;
        roads.add({.id = id, .shape = {point, {0.05, 0}}, .cost = 1, .reverse_cost = 2});
        sites.ids.push_back({id});
        sites.vectors.push_back(to_vector(point, Space::plane));
    }
    const Arrays of_network = encode_network(std::move(roads).finish({}, TurnRules(), never));
    const auto network = std::make_shared<const RoadNetwork>(of_network);
    ThreadPool pool;
    const Parallel parallel{pool, never};
    const Arrays of_order = NodeOrder::build(network->geometry(), network->graph(), parallel);
    const auto shortcuts =
        std::make_shared<const ShortcutGraph>(network->graph(), NodeOrder(of_order), never);
    const Arrays of_table = std::move(rows).finish();
    const auto table = std::make_shared<const TableIndex>(of_table);
    const Arrays of_snap_index = SnapIndex::build(*table, *network, parallel);
    const auto snap_index = std::make_shared<const SnapIndex>(of_snap_index);
    const SnappedRows placed(std::make_shared<const TableSnapshot>(table), network, snap_index,
                             nullptr, never);
    const Arrays of_words = std::move(words).finish({}, never);
    const WordIndex word_index(of_words);
    return {of_network,
            of_order,
            prune({shortcuts, network->metric(), parallel}, parallel),
            RoadTileIndex::build(*network, never),
            of_table,
            of_words,
            ValueIndex::build(word_index, {1.0, 2.0, Null()}, {}),
            ValueIndex::build(word_index, {"/a", "/a/b"}, {}),
            of_snap_index,
            NetworkVoronoi::build(placed, std::vector<Slot>{0, 8}, Direction::forward, never),
            Movd::build(std::vector{sites, sites}, Space::plane, nullptr, never)};
}

/// AddressSanitizer does not watch a mapped file, so the bounds are checked here.
class Walk {
public:
    explicit Walk(std::size_t file_size) : file_size_(file_size) {}

    void operator()(const RoadNetwork& network) const {
        for (NodeId node; node.value < network.node_count(); ++node.value) {
            for (const Direction way : both_directions) {
                for (const RoadNetwork::Arc& arc : network.metric().arcs(node, way)) {
                    require(arc.head.value < network.node_count(), "an arc leads to a node");
                }
            }
        }
    }
    void operator()(const NodeOrder& order) const { read(order.ranks()); }
    void operator()(const Hierarchy& hierarchy) const {
        for (std::uint32_t node = 0; node < hierarchy.size(); ++node) {
            for (const Direction way : both_directions) read(hierarchy.upward_arcs(node, way));
        }
    }
    void operator()(const RoadTileIndex& map) const {
        map.for_each_in({{0, 0}, {1, 1}}, RoadTileIndex::full_zoom, [](RoadTileIndex::Entry) {});
    }
    void operator()(const TableIndex& table) const {
        table.tree().search({}, infinity, [&table](Slot slot) {
            table.id(slot);
            table.point(slot);
            table.vector(slot);
        });
        table.keywords().for_each_word("", [this](std::string_view word, auto slots) {
            read(std::span(word));
            read(slots);
        });
    }
    void operator()(const WordIndex& words) const {
        words.numbering();
        for (Slot slot = 0; slot < words.ids().size(); ++slot) read(words.tokens(slot));
        for (WordNumber word = 0; word < words.lexicon().size(); ++word) {
            read(std::span(words.lexicon().word(word)));
            read(words.postings(word));
        }
    }
    void operator()(const ValueIndex& values) const {
        values.numbering();
        read(values.slots(0, values.value_count()));
    }
    void operator()(const SnapIndex& snap_index) const { snap_index.off_network_count(); }
    void operator()(const NetworkVoronoi& voronoi) const { voronoi.step_count(); }
    void operator()(const Movd& movd) const {
        require(movd.size() <= file_size_, "an overlay lies within its file");
        movd.novelty();
    }

private:
    template <class Element>
    void read(std::span<const Element> list) const {
        require(list.size() <= file_size_ / sizeof(Element), "a list lies within its file");
        storage::checksum_of({reinterpret_cast<const char*>(list.data()), list.size_bytes()});
    }

    std::size_t file_size_;
};

template <class Index>
void open_as(const Arrays& arrays, const Walk& walk) {
    try {
        walk(Index(arrays));
    } catch (const Error& error) {
        if (error.code != ErrorCode::corrupt) throw;
    }
}

class IndexTarget final : public Target {
public:
    std::vector<std::string> seeds() const override {
        std::vector<std::string> all;
        for (const Arrays& arrays : one_of_each_kind()) {
            std::filesystem::remove(path_);
            arrays.write(path_);
            all.push_back(tests::read_file(path_));
        }
        return all;
    }

    void run(std::string_view input) override {
        std::string file(input);
        if (file.size() >= header_size) {
            const std::uint64_t checksum = storage::checksum_of(input.substr(header_size));
            std::memcpy(&file[checksum_start], &checksum, sizeof checksum);
        }
        replace_file(path_, file);
        const Arrays arrays = Arrays::map(path_);
        require(arrays.bytes() <= file.size(), "the arrays lie within their file");
        for (const auto open :
             {open_as<RoadNetwork>, open_as<NodeOrder>, open_as<Hierarchy>, open_as<RoadTileIndex>,
              open_as<TableIndex>, open_as<WordIndex>, open_as<ValueIndex>, open_as<SnapIndex>,
              open_as<NetworkVoronoi>, open_as<Movd>}) {
            open(arrays, Walk(file.size()));
        }
    }

private:
    const TemporaryFolder folder_;
    const std::filesystem::path path_ = folder_.path() / "1.view";
};

}  // namespace

std::unique_ptr<Target> index_target() {
    return std::make_unique<IndexTarget>();
}

}  // namespace vicinity::fuzz

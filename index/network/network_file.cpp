#include "index/network/network_file.h"

#include <bit>

#include "index/common/validate.h"
#include "index/network/format3_network.h"
#include "storage/format/bytes.h"

namespace vicinity::index {
namespace {

struct FileHeader {
    static constexpr std::size_t stored_size = 48;

    double ticks_per_unit = 1;
    double max_snap = 0;
    double gap_cost = 0;
    std::uint32_t min_component = 0;
    std::uint32_t vertex_count = 0;
    Space space = Space::sphere;
    Unit unit = Unit::none;
    std::uint8_t ends_meet = 0;
    /// Whether coordinates are stored as whole ten-millionths. If not, their bits are.
    std::uint8_t has_fixed_points = 0;
    std::array<std::uint8_t, 12> unused{};
};

/// OpenStreetMap's precision, which is a multiple of DIMACS's.
constexpr double steps_per_coordinate = 1e7;

bool is_fixed_point(double coordinate) {
    return std::abs(coordinate) < 1e8 &&
           static_cast<double>(std::llround(coordinate * steps_per_coordinate)) /
                   steps_per_coordinate ==
               coordinate;
}

/// A closed direction is stored as -1, to keep the differences small.
std::int64_t stored_form(Cost cost) {
    return cost.is_finite() ? cost.ticks : -1;
}

Cost cost_from(std::int64_t stored) {
    require_valid(stored >= -1 && stored < Cost::infinite().ticks);
    return stored < 0 ? Cost::infinite() : Cost{stored};
}

/// `limit` is exclusive.
std::uint32_t index_from(std::int64_t stored, std::size_t limit) {
    require_valid(stored >= 0 && static_cast<std::size_t>(stored) < limit);
    return static_cast<std::uint32_t>(stored);
}

constexpr std::size_t any_count = std::size_t{1} << 31;

void add_column(storage::Arrays& arrays, const auto& items, const auto& number_of) {
    std::string bytes;
    storage::put_number(bytes, std::size(items));
    std::int64_t last = 0;
    for (const auto& item : items) {
        const auto number = static_cast<std::int64_t>(std::invoke(number_of, item));
        storage::put_signed(bytes, storage::minus(number, std::exchange(last, number)));
    }
    arrays.add(std::vector<char>(bytes.begin(), bytes.end()));
}

class ColumnReader {
public:
    explicit ColumnReader(storage::Arrays::Reader& arrays) : arrays_(arrays) {}

    /// Reads the first column of some items, which gives their count.
    template <class Item>
    void start(std::vector<Item>& items, const auto& set) {
        storage::ByteReader in = next();
        items.resize(checked_count(in.count()));
        fill(in, items, set);
    }

    template <class Item>
    void read(std::vector<Item>& items, const auto& set) {
        storage::ByteReader in = next();
        require_valid(in.count() == items.size());
        fill(in, items, set);
    }

    /// Reads the offsets of lists that lie end to end over `count` elements.
    void read_starts(std::vector<std::uint32_t>& starts, std::size_t count) {
        start(starts, [count](std::uint32_t& own, auto n) { own = index_from(n, count + 1); });
        require_valid(!starts.empty() && starts.front() == 0 && starts.back() == count &&
                      std::ranges::is_sorted(starts));
    }

private:
    storage::ByteReader next() {
        std::span<const char> bytes;
        arrays_.read(bytes);
        return storage::ByteReader({bytes.data(), bytes.size()});
    }

    static void fill(storage::ByteReader& in, auto& items, const auto& set) {
        std::int64_t number = 0;
        for (auto& item : items) {
            number = storage::plus(number, in.signed_number());
            set(item, number);
        }
    }

    storage::Arrays::Reader& arrays_;
};

void read_edges(ColumnReader& columns, NetworkData& network) {
    std::vector<Edge>& edges = network.edges;
    const std::size_t vertices = network.vertex_count;
    const std::size_t texts = network.texts.size();
    columns.start(edges, [&](Edge& edge, auto n) { edge.from = {index_from(n, vertices)}; });
    columns.read(edges, [&](Edge& edge, auto n) { edge.to = {index_from(n, vertices)}; });
    columns.read(edges, [](Edge& edge, auto n) { edge.forward = cost_from(n); });
    columns.read(edges, [](Edge& edge, auto n) { edge.backward = cost_from(n); });
    columns.read(edges, [](Edge& edge, auto n) { edge.source_id = n; });
    std::uint32_t next_point = 0;
    columns.read(edges, [&](Edge& edge, auto n) {
        edge.last_point = index_from(n, network.points.size());
        edge.first_point = std::exchange(next_point, edge.last_point + 1);
    });
    columns.read(edges, [](Edge& edge, auto n) { edge.component_size = index_from(n, any_count); });
    columns.read(edges, [&](Edge& edge, auto n) { edge.name = index_from(n, texts); });
    columns.read(edges, [&](Edge& edge, auto n) { edge.road_class = index_from(n, texts); });
    columns.read(edges, [](Edge& edge, auto n) {
        edge.snapping = static_cast<Snapping>(
            index_from(n, static_cast<std::size_t>(Snapping::last_resort) + 1));
    });
}

void read_turn_graph(ColumnReader& columns, NetworkData& network) {
    using Turn = TurnGraph::Turn;
    TurnGraph& graph = network.turn_graph;
    std::vector<Turn>& turns = graph.turns.elements;
    const std::size_t ways = 2 * network.edges.size();
    columns.start(turns, [&](Turn& turn, auto n) { turn.edge = {index_from(n, ways)}; });
    columns.read_starts(graph.turns.starts, turns.size());
    const std::size_t nodes = graph.turns.size();
    columns.read(turns, [&](Turn& turn, auto n) { turn.head = {index_from(n, nodes)}; });
    columns.read(turns, [](Turn& turn, auto n) { turn.delay = cost_from(n); });
    if (nodes == 0) return;
    columns.read_starts(graph.first_nodes, nodes);
    columns.start(graph.entry_nodes, [&](NodeId& node, auto n) { node = {index_from(n, nodes)}; });
    require_valid(graph.first_nodes.size() == network.vertex_count + 1 &&
                  graph.entry_nodes.size() == ways);
}

NetworkData decode_columns(storage::Arrays::Reader& reader) {
    std::span<const FileHeader> headers;
    reader.read(headers);
    require_valid(headers.size() == 1);
    const FileHeader& header = headers.front();
    NetworkData network{
        {header.space, header.unit, header.max_snap, header.min_component, header.gap_cost},
        header.ticks_per_unit,
        header.ends_meet != 0,
        header.vertex_count};
    Texts texts;
    read_csr_array(reader, texts);
    for (std::size_t i = 0; i < texts.size(); ++i) network.texts.emplace_back(texts.text(i));

    ColumnReader columns(reader);
    const auto coordinate = [&header](std::int64_t stored) {
        return header.has_fixed_points != 0 ? static_cast<double>(stored) / steps_per_coordinate
                                            : std::bit_cast<double>(stored);
    };
    columns.start(network.points, [&](Point& point, auto n) { point.x = coordinate(n); });
    columns.read(network.points, [&](Point& point, auto n) { point.y = coordinate(n); });
    columns.start(network.segment_order,
                  [](std::uint32_t& point, auto n) { point = index_from(n, any_count); });
    read_edges(columns, network);
    read_turn_graph(columns, network);
    return network;
}

/// Checks the numbers that opening a network follows.
void validate(const NetworkData& network) {
    std::size_t next_point = 0;
    for (const Edge& edge : network.edges) {
        require_valid(edge.first_point == next_point && edge.last_point > edge.first_point &&
                      std::max(edge.from, edge.to).value < network.vertex_count);
        next_point = std::size_t{edge.last_point} + 1;
    }
    require_valid(next_point == network.points.size() &&
                  network.segment_order.size() + network.edges.size() == next_point &&
                  network.vertex_count <= 2 * network.edges.size());
    for (const std::size_t point : network.segment_order) require_valid(point + 1 < next_point);
}

}  // namespace

storage::Arrays encode_network(const NetworkData& network) {
    const NetworkSettings& settings = network.settings;
    const bool is_fixed = std::ranges::all_of(network.points, [](Point point) {
        return is_fixed_point(point.x) && is_fixed_point(point.y);
    });
    storage::Arrays arrays;
    arrays.add(std::vector{FileHeader{network.ticks_per_unit, settings.max_snap, settings.gap_cost,
                                      settings.min_component, network.vertex_count, settings.space,
                                      settings.unit, static_cast<std::uint8_t>(network.ends_meet),
                                      static_cast<std::uint8_t>(is_fixed)}});
    Texts::build(arrays, std::span(network.texts).subspan(1));
    for (const auto axis : {&Point::x, &Point::y}) {
        add_column(arrays, network.points, [&](Point point) -> std::int64_t {
            return is_fixed ? std::llround(point.*axis * steps_per_coordinate)
                            : std::bit_cast<std::int64_t>(point.*axis);
        });
    }
    add_column(arrays, network.segment_order, std::identity());

    const std::vector<Edge>& edges = network.edges;
    add_column(arrays, edges, [](const Edge& edge) { return edge.from.value; });
    add_column(arrays, edges, [](const Edge& edge) { return edge.to.value; });
    add_column(arrays, edges, [](const Edge& edge) { return stored_form(edge.forward); });
    add_column(arrays, edges, [](const Edge& edge) { return stored_form(edge.backward); });
    add_column(arrays, edges, &Edge::source_id);
    for (const auto member :
         {&Edge::last_point, &Edge::component_size, &Edge::name, &Edge::road_class}) {
        add_column(arrays, edges, member);
    }
    add_column(arrays, edges, &Edge::snapping);

    const TurnGraph& graph = network.turn_graph;
    add_column(arrays, graph.turns.elements, [](const auto& turn) { return turn.edge.value; });
    add_column(arrays, graph.turns.starts, std::identity());
    add_column(arrays, graph.turns.elements, [](const auto& turn) { return turn.head.value; });
    add_column(arrays, graph.turns.elements, [](const auto& turn) { return turn.delay.ticks; });
    if (graph.empty()) return arrays;
    add_column(arrays, graph.first_nodes, std::identity());
    add_column(arrays, graph.entry_nodes, &NodeId::value);
    return arrays;
}

NetworkData decode_network(const storage::Arrays& arrays) {
    storage::Arrays::Reader reader(arrays);
    std::span<const char> header;
    storage::Arrays::Reader(reader).read(header);
    NetworkData network = header.size() == FileHeader::stored_size ? decode_columns(reader)
                                                                   : decode_format3_network(reader);
    validate(network);
    return network;
}

}  // namespace vicinity::index

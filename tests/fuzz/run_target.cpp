// A run of a log view, or a manifest. An input is the file up to its footer, a divider, and the
// footer, to which the target adds its length and checksum. Without a divider it is the whole file.
#include "tests/fuzz/runs.h"
#include "tests/fuzz/target.h"

namespace vicinity::fuzz {
namespace {

using namespace storage;

constexpr std::size_t trailer_size = 16;

/// A few bytes can validly stand for millions of values, which would only slow the search.
constexpr std::size_t max_values_scanned = 2000;

std::string sealed(std::string_view input) {
    const auto parts = parts_of(input, 1);
    std::string file(parts[0]);
    if (parts.size() == 1) return file;
    file += parts[1];
    put_plain(file, std::uint64_t{parts[1].size()});
    put_plain(file, checksum_of(parts[1]));
    return file;
}

class RunTarget final : public Target {
public:
    std::vector<std::string> seeds() const override {
        std::vector<std::string> all;
        for (const Layout layout : {Layout::column, Layout::row}) {
            add_seeds(all, layout, 8, {});
            add_seeds(all, layout, 3, {});
            add_seeds(all, layout, 2, {{"a", "", 0, 900}, {"b", "near a", 1, 900}});
        }
        return all;
    }

    void run(std::string_view input) override {
        const std::string file = sealed(input);
        const RunBytes bytes = RunBytes::of_memory("run", file);
        const Run run(bytes);

        std::string ranges;
        put_ranges(ranges, run.tombstones());
        ByteReader in(ranges);
        require_success([&] {
            require(read_ranges(in).size() == run.tombstones().size(), "ranges come back");
        });
        count_rows(run.tombstones());

        std::size_t values = 0;
        for (std::size_t partition = 0; partition < run.partition_count(); ++partition) {
            if (run.store() != 0) {
                require(run.shard_of(partition) < run.shards().size(), "it lies in a shard");
                continue;
            }
            values += run.rows(partition) * run.types().size();
            if (values <= max_values_scanned) scan_every_way(run, bytes, partition);
        }
        Cancellation never;
        if (run.store() == 0) run.verify(bytes, never);
    }

private:
    static void add_seeds(std::vector<std::string>& all, Layout layout, std::size_t columns,
                          const std::vector<Shard>& shards) {
        std::vector<ColumnType> types = sample_types();
        types.resize(columns);
        RunFrame frame(5, layout, types);
        std::string front = RunFrame::header(!shards.empty());
        for (const int style : {0, 2}) {
            Batch batch = sample_batch(1 + 5 * style, 3, style);
            batch.resize(columns);
            const auto partition = encode_partition(batch, types, {layout, Codec::none}, false);
            frame.add(partition);
            for (const std::string& block : partition.blocks) front += shards.empty() ? block : "";
        }
        const std::array<RowRange, 2> tombstones{{{{2}, {2}}, {{12}, {40}}}};
        const std::string ending = frame.ending(tombstones, shards.empty() ? 0 : 3, shards);
        all.push_back(front + ending);
        // Hardly any change to a compressed footer would get past its codec.
        const std::string footer = ending.substr(0, ending.size() - trailer_size);
        std::string buffer;
        all.push_back(front.append(divider) + compress(decompress(footer, buffer), Codec::none));
    }
};

}  // namespace

std::unique_ptr<Target> run_target() {
    return std::make_unique<RunTarget>();
}

}  // namespace vicinity::fuzz

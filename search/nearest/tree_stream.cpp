#include "search/nearest/tree_stream.h"

#include <bit>

#include "core/base/assert.h"

namespace vicinity::search {
namespace {

constexpr std::uint32_t fanout_bits = PackedRTree::fanout_bits;

class StraightLineOracle final : public DistanceOracle {
public:
    StraightLineOracle(const index::TableSnapshot& table, const StraightOrigin& origin)
        : table_(table), origin_(origin) {}

    std::unique_ptr<RowStream> open(const KeywordFilter::Source& source) override {
        if (source.size <= TreeStream::few_rows) return nullptr;
        return std::make_unique<TreeStream>(table_.base(), source, origin_);
    }
    double lower_bound(Slot slot) override { return origin_.lower_bound(table_, slot); }
    Neighbor measure(Slot slot, double /*floor*/) override {
        return {slot, origin_.distance(table_, slot)};
    }

private:
    const index::TableSnapshot& table_;
    const StraightOrigin& origin_;
};

}  // namespace

TreeStream::TreeStream(const index::TableIndex& table, const KeywordFilter::Source& source,
                       const StraightOrigin& origin)
    : table_(table), source_(source), origin_(origin) {
    push(0, static_cast<std::uint32_t>(source.size));
}

/// The level of the lowest node that holds all of these rows.
std::uint32_t TreeStream::common_level(std::uint32_t begin, std::uint32_t end) const {
    return (std::bit_width(source_[begin] ^ source_[end - 1]) + fanout_bits - 1) / fanout_bits;
}

void TreeStream::push(std::uint32_t begin, std::uint32_t end) {
    VICINITY_ASSERT(begin < end && end <= source_.size);
    const Slot slot = source_[begin];
    const BoundingBox* box = nullptr;
    if (end - begin == 1) {
        box = table_.bounds(slot);
    } else {
        const std::uint32_t level = common_level(begin, end);
        const auto node = static_cast<std::uint32_t>(std::uint64_t{slot} >> (level * fanout_bits));
        box = &table_.tree().bounds(level, node);
    }
    queue_.push(box != nullptr ? Entry{origin_.lower_bound(*box), begin, end}
                               : Entry{origin_.distance_to_point(table_, slot), begin, 0});
}

std::optional<Neighbor> TreeStream::next() {
    while (!queue_.empty()) {
        const Entry entry = queue_.pop();
        if (entry.end == 0) return Neighbor{source_[entry.begin], entry.key};
        if (entry.end - entry.begin == 1) {
            queue_.push({origin_.distance(table_, source_[entry.begin]), entry.begin, 0});
            continue;
        }
        const std::uint32_t shift = (common_level(entry.begin, entry.end) - 1) * fanout_bits;
        for (std::uint32_t begin = entry.begin; begin < entry.end;) {
            const Slot beyond = ((source_[begin] >> shift) + 1) << shift;
            std::uint32_t end = std::min(beyond, entry.end);
            if (!source_.is_whole_base()) {
                const Slot* slots = source_.slots.data();
                end = static_cast<std::uint32_t>(
                    std::lower_bound(slots + begin, slots + entry.end, beyond) - slots);
            }
            push(begin, end);
            begin = end;
        }
    }
    return std::nullopt;
}

std::vector<Hit> search_tree(const NearestQuery& query, const StraightOrigin& origin,
                             SearchContext context) {
    StraightLineOracle oracle(query.matching.table(), origin);
    return merge_keyword_streams(query, oracle, context);
}

}  // namespace vicinity::search

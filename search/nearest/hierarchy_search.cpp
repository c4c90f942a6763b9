// The `hierarchy` method: the streams and distances that merge_keyword_streams needs along roads.
// All of a query's streams share one upward search.
#include "core/base/assert.h"
#include "index/snapped/target_index.h"
#include "search/nearest/cell_stream.h"
#include "search/routing/upward_search.h"

namespace vicinity::search {
namespace {

using index::TargetIndex;

/// Yields a target index's rows in order of exact cost, by a best-first descent from the nodes that
/// the upward search settles. It is A* with a perfect estimate: an arc's cost includes the rest of
/// the cheapest downward path to a row.
///
/// Invariant: a queue entry's key is the cost from the origin to the nearest row through its arc,
/// and an entry is popped only when no unused settled node is cheaper. So keys are popped in order,
/// and the first arrival at a node or a row is the cheapest. It ends because later arrivals are
/// dropped, so that each arc is followed at most once.
class TargetIndexStream final : public RowStream {
public:
    /// `visited` is shared by the query's streams, and `stream_number` keeps their keys apart.
    TargetIndexStream(const TargetIndex& target_index, const index::RoadNetwork& network,
                      UpwardSearch& upward, SmallSet& visited, std::uint64_t stream_number)
        : target_index_(&target_index),
          network_(network),
          upward_(upward),
          visited_(visited),
          key_prefix_(stream_number << 32),
          next_settled_(upward.settled_rank(0)) {}

    /// For a row that can be reached by a direct trip.
    void add_row(Slot slot, Cost cost) { queue_.push({cost, slot | TargetIndex::row_flag}); }

    double frontier() const override {
        const Cost cost =
            queue_.empty() ? next_settled_.key : std::min(next_settled_.key, queue_.top().key);
        return cost.is_finite() ? network_.to_units(cost) : infinity;
    }

    std::optional<Neighbor> next() override {
        for (;;) {
            while (next_settled_.key < (queue_.empty() ? Cost::infinite() : queue_.top().key)) {
                if (const auto* down = target_index_->way_down(next_settled_.number)) {
                    queue_.push({next_settled_.key + down->cost(), down->target(), true});
                    prefetch(down->target());
                }
                next_settled_ = upward_.settled_rank(++settled_index_);
            }
            if (queue_.empty()) return std::nullopt;
            const Entry entry = queue_.pop();
            if (const auto slot = descend(entry))
                return Neighbor{*slot, network_.to_units(entry.key)};
        }
    }

private:
    struct Entry {
        Cost key;  // From the origin to the nearest row through `target`.
        TargetIndex::Target target;
        // Whether it arrives at a row or a node, as opposed to continuing in a node's list of arcs.
        bool is_first = true;
    };

    void prefetch(TargetIndex::Target target) const {
        if ((target & TargetIndex::row_flag) == 0) __builtin_prefetch(&target_index_->arc(target));
    }

    /// Follows the entry's arc and then each node's cheapest arc down to a row, queueing the next
    /// arc of each list on the way. Returns nothing if it meets a node or a row that was visited
    /// before.
    std::optional<Slot> descend(Entry entry) {
        for (;;) {
            if (entry.is_first && !visited_.insert(key_prefix_ | entry.target)) return std::nullopt;
            if ((entry.target & TargetIndex::row_flag) != 0) {
                return entry.target & ~TargetIndex::row_flag;
            }
            const TargetIndex::DownArc& arc = target_index_->arc(entry.target);
            prefetch(arc.target());
            if (!arc.is_last()) {
                prefetch(target_index_->arc(entry.target + 1).target());
                VICINITY_ASSERT(arc.cost() <= target_index_->arc(entry.target + 1).cost());
                queue_.push({entry.key - arc.cost() + target_index_->arc(entry.target + 1).cost(),
                             entry.target + 1, false});
            }
            VICINITY_ASSERT((arc.target() & TargetIndex::row_flag) != 0 ||
                            arc.target() < entry.target);
            entry = {entry.key, arc.target(), true};
        }
    }

    const TargetIndex* target_index_;
    const index::RoadNetwork& network_;
    UpwardSearch& upward_;
    SmallSet& visited_;
    std::uint64_t key_prefix_;
    Reached next_settled_;
    std::size_t settled_index_ = 0;
    MinHeap<Entry> queue_;
};

/// Turns a row's straight-line distance from the origin's position into a lower bound on its road
/// cost (Papadias, Zhang, Mamoulis and Tao, "Query Processing in Spatial Network Databases"). The
/// row's snap distance is subtracted, since a path ends at its snapped position.
class StraightLineBound {
public:
    StraightLineBound(const index::RoadNetwork& network, const RoadOrigin& origin, Vector start)
        : rate_(network.metric().min_ticks_per_distance() / network.metric().ticks_per_unit()),
          tick_(network.to_units({1})),
          slack_(1e-12 * norm(start)),
          origin_gap_(network.to_units(origin.end.gap)) {
        if (origin.end.gap == Cost{0} && !origin.rows.table().has_shapes()) return;
        own_point_ = distance(start, to_vector(origin.end.point, network.space()), network.space());
    }

    double operator()(double straight, double snap_distance) const {
        // A row that holds the origin's own point costs nothing, not even the gap.
        if (straight <= own_point_ + slack_) return 0;
        // Each end of a path may have been rounded by half a tick, and two ticks cover that with
        // room to spare. The factor and `slack_` are margins, far above a double's rounding error.
        const double by_road = std::max(0.0, straight - snap_distance - slack_) * rate_;
        return std::max(0.0, (origin_gap_ + by_road) * (1 - 1e-9) - 2 * tick_);
    }

private:
    double rate_;  // The network's lowest cost for a unit of distance.
    double tick_;
    double slack_;
    double origin_gap_;
    double own_point_ = 0;  // The straight-line distance to the origin's point.
};

class RoadOracle final : public DistanceOracle {
public:
    RoadOracle(const RoadOrigin& origin, const index::Hierarchy& hierarchy,
               std::span<const SourceIndex> indexes, double horizon, SearchContext context)
        : origin_(origin),
          network_(origin.rows.network()),
          hierarchy_(hierarchy),
          indexes_(indexes),
          horizon_(horizon),
          context_(context),
          start_(to_vector(network_.geometry().point_at(origin.end.position), network_.space())),
          bound_(network_, origin, start_) {
        context_.workspace.seen_nodes.clear();
    }

    std::unique_ptr<RowStream> open(const KeywordFilter::Source& source) override {
        const std::size_t stream_number = streams_opened_++;
        const auto& [targets, cells] = indexes_[stream_number];
        if (!targets) {
            if (!cells) return nullptr;
            return std::make_unique<CellStream>(*cells, hierarchy_.cells(), network_, exact(),
                                                direct_rows(source));
        }
        if (!upward_)
            upward_.emplace(network_, hierarchy_, origin_.end, origin_.direction, context_);
        auto stream = std::make_unique<TargetIndexStream>(
            *targets, network_, *upward_, context_.workspace.seen_nodes, stream_number);
        for_each_direct_trip(source, [&](Slot slot, Cost cost) { stream->add_row(slot, cost); });
        return stream;
    }

    double lower_bound(Slot slot) override {
        const index::SnappedRows& rows = origin_.rows;
        if (!rows.is_on_network(slot)) return infinity;
        const std::optional<Shape> shape = rows.table().shape(slot);
        if (!shape) {
            return bound_(norm(start_ - rows.table().vector(slot)),
                          rows.snapped_point(slot).snap_distance);
        }
        const std::span<const index::WayIn> ways = rows.ways_in(slot);
        if (ways.empty()) return 0;
        const double farthest =
            std::ranges::max(ways, {}, &index::WayIn::snap_distance).snap_distance;
        return bound_(std::sqrt(shape->bounds().squared_distance(start_)),
                      farthest + index::WayIn::max_slack);
    }

    Neighbor measure(Slot slot, double floor) override {
        if (!origin_.rows.is_on_network(slot)) return {slot, infinity};
        OneToMany& costs = exact();
        if (floor >= network_.to_units(costs.horizon())) costs.remove_horizon();
        const Cost cost =
            origin_.cost(slot, [&costs](const index::TripEnd& end) { return costs.cost(end); });
        if (!cost.is_finite()) return {slot, infinity};
        return {slot, network_.to_units(cost), cost < costs.horizon()};
    }

private:
    template <class Visit>
    void for_each_direct_trip(const KeywordFilter::Source& source, const Visit& visit) const {
        const auto is_in_source = [&](Slot slot) {
            return source.is_whole_base() ? !origin_.rows.table().in_delta(slot)
                                          : std::ranges::binary_search(source.slots, slot);
        };
        origin_.for_each_direct_trip(is_in_source, visit);
    }

    OneToMany& exact() {
        if (!exact_) {
            // A tick beyond, so that a search that ends at its WITHIN never has to start again.
            const Cost horizon = network_.highest_cost_within(horizon_) + Cost{1};
            exact_.emplace(network_, hierarchy_, origin_.end, origin_.direction, context_, horizon);
        }
        return *exact_;
    }

    /// The source's rows that a direct trip reaches, ascending.
    std::vector<Slot> direct_rows(const KeywordFilter::Source& source) const {
        std::vector<Slot> slots;
        for_each_direct_trip(source, [&slots](Slot slot, Cost /*cost*/) { slots.push_back(slot); });
        std::ranges::sort(slots);
        slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
        return slots;
    }

    const RoadOrigin& origin_;
    const index::RoadNetwork& network_;
    const index::Hierarchy& hierarchy_;
    std::span<const SourceIndex> indexes_;
    double horizon_;
    SearchContext context_;
    std::optional<UpwardSearch> upward_;  // For the streams of target indexes.
    std::optional<OneToMany> exact_;      // For cells, and rows that are measured one by one.
    Vector start_;
    StraightLineBound bound_;
    std::uint64_t streams_opened_ = 0;
};

}  // namespace

std::vector<Hit> search_hierarchy(const NearestQuery& query, const RoadOrigin& origin,
                                  const index::Hierarchy& hierarchy,
                                  std::span<const SourceIndex> indexes, SearchContext context) {
    RoadOracle oracle(origin, hierarchy, indexes, std::min(query.horizon, query.within), context);
    return merge_keyword_streams(query, oracle, context);
}

}  // namespace vicinity::search

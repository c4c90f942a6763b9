#include "search/routing/route.h"
#include "search/routing/shortest_paths.h"

namespace vicinity::search {
namespace {

using index::DirectedEdge;

/// Travel into a piece of an edge from one of its ends.
struct Inflow {
    Cost start;  ///< At that end.
    Cost whole;  ///< Of the whole edge in that direction.

    bool is_open(Cost limit) const { return start <= limit && whole.is_finite(); }
    Cost after(double share) const { return start + Cost{std::llround(ticks(whole) * share)}; }

    /// The fraction of the edge that can be travelled within the limit, at most `span`.
    double fraction_reached(Cost limit, double span) const {
        if (!is_open(limit)) return 0;
        return after(span) <= limit ? span : ticks(limit - start) / ticks(whole);
    }

    static double ticks(Cost cost) { return static_cast<double>(cost.ticks); }
};

/// Adds the reachable parts of the edge between the fractions `low` and `high`. Where travel from
/// the two ends overlaps, it is split at the point of equal cost.
void add_piece(std::vector<RouteSegment>& segments, EdgeId edge, double low, double high,
               Inflow forward, Inflow backward, Cost limit) {
    const double span = high - low;
    double from_low = forward.fraction_reached(limit, span);
    double from_high = backward.fraction_reached(limit, span);
    if (from_low + from_high > span) {
        const double both = Inflow::ticks(forward.whole + backward.whole);
        const double meeting = both == 0
                                   ? (forward.start <= backward.start ? span : 0)
                                   : Inflow::ticks(backward.after(span) - forward.start) / both;
        from_low = std::clamp(meeting, 0.0, span);
        from_high = span - from_low;
    }
    if (from_low > 0) {
        segments.push_back({edge, low, from_low == span ? high : low + from_low, forward.start,
                            std::min(limit, forward.after(from_low))});
    }
    if (from_high > 0) {
        segments.push_back({edge, high, from_high == span ? low : high - from_high, backward.start,
                            std::min(limit, backward.after(from_high))});
    }
}

/// The cost at which a search comes onto each edge, by the direction in which the search follows
/// it.
class Entries {
public:
    Entries(const index::RoadNetwork& network, StampedArray<Cost>& costs) : costs_(costs) {
        costs.reset(2 * std::size_t{network.geometry().edge_count()});
    }

    void lower(DirectedEdge way, Cost cost) {
        if (!costs_.contains(way.value) && !costs_.contains(way.reversed().value)) {
            edges_.push_back(way.edge());
        }
        costs_.lower(way.value, cost);
    }

    Cost operator[](DirectedEdge way) const { return costs_.get(way.value, Cost::infinite()); }
    const std::vector<EdgeId>& edges() const { return edges_; }

private:
    StampedArray<Cost>& costs_;
    std::vector<EdgeId> edges_;
};

/// Going forward, an edge is entered after the turn onto it. In reverse, a trip that starts on an
/// edge makes no turn onto it, and goes on from that edge's entry node.
void enter_edges_at(NodeId node, Cost cost, const index::RoadNetwork& network,
                    index::Direction direction, Entries& entries, Cancellation& cancellation) {
    const index::Metric& metric = network.metric();
    if (direction == index::Direction::forward) {
        network.for_each_arc(node, direction, [&](const auto& arc) {
            entries.lower(arc.edge, cost + arc.cost - metric.cost(arc.edge));
        });
        return;
    }
    const index::SearchGraph& graph = network.graph();
    if (graph.is_plain()) {
        network.for_each_arc(node, direction,
                             [&](const auto& arc) { entries.lower(arc.edge.reversed(), cost); });
        return;
    }
    for (const DirectedEdge way : graph.entrances(cancellation)[node.value]) {
        entries.lower(way.reversed(), cost);
    }
}

}  // namespace

std::vector<RouteSegment> reached_roads(const index::RoadNetwork& network,
                                        const index::TripEnd& origin, Cost limit,
                                        index::Direction direction, SearchContext context) {
    const bool is_forward = direction == index::Direction::forward;
    const index::EdgePosition position = origin.position;
    Entries entries(network, context.workspace.exact_costs);
    entries.lower(DirectedEdge::of(position.edge, false), Cost::infinite());
    network.for_each_link(origin, direction, [&](const index::Link& link) {
        if (link.edge && position.is_vertex()) entries.lower(*link.edge, origin.gap);
    });
    ShortestPaths paths(network, origin, direction, context);
    while (paths.frontier() <= limit) {
        const NodeId node = paths.settle();
        enter_edges_at(node, paths.cost(node), network, direction, entries, context.cancellation);
    }

    std::vector<RouteSegment> segments;
    segments.reserve(entries.edges().size());
    for (const EdgeId id : entries.edges()) {
        const auto inflow = [&](bool is_backward) {
            const DirectedEdge way = DirectedEdge::of(id, is_backward);
            return Inflow{entries[way], network.metric().cost(is_forward ? way : way.reversed())};
        };
        const Inflow forward = inflow(false);
        const Inflow backward = inflow(true);
        if (id == position.edge && !position.is_vertex()) {
            add_piece(segments, id, 0, position.fraction, forward, {origin.gap, backward.whole},
                      limit);
            add_piece(segments, id, position.fraction, 1, {origin.gap, forward.whole}, backward,
                      limit);
        } else {
            add_piece(segments, id, 0, 1, forward, backward, limit);
        }
    }
    return segments;
}

std::vector<RouteSegment> isochrone(const index::RoadNetwork& network, const index::TripEnd& origin,
                                    Cost limit, SearchContext context) {
    auto segments = reached_roads(network, origin, limit, index::Direction::forward, context);
    std::ranges::stable_sort(segments, {}, [](const RouteSegment& segment) {
        return std::pair(segment.start, segment.edge);
    });
    return segments;
}

}  // namespace vicinity::search

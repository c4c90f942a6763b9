#include "search/routing/route.h"
#include "search/routing/shortest_paths.h"

namespace vicinity::search {
namespace {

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

}  // namespace

std::vector<RouteSegment> isochrone(const index::RoadNetwork& network, const index::TripEnd& origin,
                                    Cost limit, SearchContext context) {
    using index::DirectedEdge;
    const index::Metric& metric = network.metric();
    const index::EdgePosition position = origin.position;
    // The costs at which travel enters each edge, with the turn onto it.
    std::vector<std::pair<DirectedEdge, Cost>> entries{
        {DirectedEdge::of(position.edge, false), Cost::infinite()}};
    network.for_each_link(origin, index::Direction::forward, [&](const index::Link& link) {
        if (link.edge && position.is_vertex()) entries.emplace_back(*link.edge, origin.gap);
    });
    ShortestPaths paths(network, origin, index::Direction::forward, context);
    while (paths.frontier() <= limit) {
        const NodeId node = paths.settle();
        network.for_each_arc(node, index::Direction::forward, [&](const auto& arc) {
            entries.emplace_back(arc.edge, paths.cost(node) + arc.cost - metric.cost(arc.edge));
        });
    }
    std::ranges::sort(entries);

    std::vector<RouteSegment> segments;
    for (auto entry = entries.begin(); entry != entries.end();) {
        const EdgeId id = entry->first.edge();
        Inflow forward{Cost::infinite(), metric.cost(DirectedEdge::of(id, false))};
        Inflow backward{Cost::infinite(), metric.cost(DirectedEdge::of(id, true))};
        for (; entry != entries.end() && entry->first.edge() == id; ++entry) {
            Cost& start = (entry->first.is_backward() ? backward : forward).start;
            start = std::min(start, entry->second);
        }
        if (id == position.edge && !position.is_vertex()) {
            add_piece(segments, id, 0, position.fraction, forward, {origin.gap, backward.whole},
                      limit);
            add_piece(segments, id, position.fraction, 1, {origin.gap, forward.whole}, backward,
                      limit);
        } else {
            add_piece(segments, id, 0, 1, forward, backward, limit);
        }
    }
    std::ranges::stable_sort(segments, {}, &RouteSegment::start);
    return segments;
}

}  // namespace vicinity::search

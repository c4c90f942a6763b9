// The upward search is an elimination tree search (Dibbelt, Strasser and Wagner, "Customizable
// Contraction Hierarchies"). All that it can reach are the origin's ancestors, so it takes those in
// ascending order, and needs no priority queue.
//
// The rest is Lazy RPHAST (Strasser and Zeitz, "Using Incremental Many-to-One Queries to Build a
// Fast and Tight Heuristic for A* in Road Networks"). A rank's exact cost is the minimum of its
// upward cost and, over each arc that comes down to it, the exact cost of the higher end plus the
// arc's. Invariant: if a rank has its exact cost, so do all its ancestors. So a target needs only
// the ranks between it and the first that has one, taken from the top down.
//
// With a horizon, the upward search does not go on from ranks that are at or beyond it. A path that
// costs less peaks at a rank that the search did reach, so it is still found. Every other cost is
// that of some path or infinite, and so is not below the horizon.
#include "search/routing/one_to_many.h"

namespace vicinity::search {

using index::Rank;

OneToMany::OneToMany(const index::RoadNetwork& network, const index::Hierarchy& hierarchy,
                     const index::TripEnd& origin, index::Direction direction,
                     SearchContext context, Cost horizon)
    : network_(network),
      hierarchy_(hierarchy),
      origin_(origin),
      direction_(direction),
      context_(context),
      horizon_(horizon) {
    search_upward();
}

void OneToMany::remove_horizon() {
    if (std::exchange(horizon_, Cost::infinite()).is_finite()) search_upward();
}

void OneToMany::search_upward() {
    StampedArray<Cost>& costs = context_.workspace.upward_costs;
    costs.reset(hierarchy_.size());
    context_.workspace.exact_costs.reset(hierarchy_.size());
    ranks_.clear();
    network_.for_each_link(origin_, direction_, [&](const index::Link& link) {
        const Rank start = hierarchy_.rank(link.node);
        const auto known = std::ssize(ranks_);
        for (Rank rank = start; rank != index::no_rank && !costs.contains(rank);
             rank = hierarchy_.parent(rank)) {
            costs.set(rank, Cost::infinite());
            ranks_.push_back(rank);
        }
        // These are all below the ranks that depend on them. So they may simply go first.
        std::rotate(ranks_.begin(), ranks_.begin() + known, ranks_.end());
        costs.lower(start, link.cost);
    });
    for (const Rank rank : ranks_) hierarchy_.prefetch_upward_arcs(rank, direction_);
    for (const Rank rank : ranks_) {
        const Cost cost = costs[rank];
        if (cost >= horizon_) continue;
        reached_end_ = std::max(reached_end_, rank + 1);
        ++context_.stats.vertices;
        hierarchy_.for_each_upward_arc(rank, direction_, [&](Rank higher, Cost arc_cost) {
            costs[higher].ticks = std::min(costs[higher].ticks, (cost + arc_cost).ticks);
        });
    }
}

Cost OneToMany::cost(NodeId node) {
    return std::min(cost_of(hierarchy_.rank(node)), horizon_);
}

Cost OneToMany::cost_to_cell(index::CellTree::Number cell) {
    const index::CellTree& cells = hierarchy_.cells();
    if (context_.workspace.upward_costs.contains(cells[cell].end - 1)) return {0};
    const std::span<const Rank> boundary = cells.boundary(cell);
    if (boundary.empty()) return Cost::infinite();
    Cost nearest = std::min(cost_of(boundary.front()), horizon_);  // The others are its ancestors.
    for (const Rank rank : boundary) {
        if (rank >= reached_end_) break;
        nearest = std::min(nearest, context_.workspace.exact_costs[rank]);
    }
    return nearest;
}

Cost OneToMany::cost_of(Rank target) {
    StampedArray<Cost>& exact = context_.workspace.exact_costs;
    ranks_.clear();
    for (Rank rank = target; rank != index::no_rank && !exact.contains(rank);
         rank = hierarchy_.parent(rank)) {
        if (rank < reached_end_) {
            ranks_.push_back(rank);
        } else {
            exact.set(rank, Cost::infinite());
        }
    }
    context_.stats.vertices += ranks_.size();
    std::ranges::reverse(ranks_);
    for (const Rank rank : ranks_) hierarchy_.prefetch_upward_arcs(rank, opposite(direction_));
    for (const Rank rank : ranks_) {
        std::int64_t ticks = context_.workspace.upward_costs.get(rank, Cost::infinite()).ticks;
        hierarchy_.for_each_upward_arc(rank, opposite(direction_), [&](Rank higher, Cost arc_cost) {
            ticks = std::min(ticks, (exact[higher] + arc_cost).ticks);
        });
        exact.set(rank, {ticks});
    }
    return exact[target];
}

Cost OneToMany::cost(const index::TripEnd& target) {
    Cost min_cost = std::min(network_.direct_cost(origin_, target, direction_), horizon_);
    network_.for_each_link(target, opposite(direction_), [&](const index::Link& link) {
        if (link.cost < min_cost) min_cost = std::min(min_cost, cost(link.node) + link.cost);
    });
    return min_cost;
}

}  // namespace vicinity::search

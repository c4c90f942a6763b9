// Dijkstra's algorithm on the upward arcs, with stall-on-demand (Geisberger, Sanders, Schultes and
// Vetter, "Exact Routing in Large Road Networks Using Contraction Hierarchies").
//
// Invariant: ranks are settled in order of cost, and each rank on the upward part of a shortest
// path is settled at its true cost and is not stalled. It ends because a rank is settled once.
#include "search/routing/upward_search.h"

#include "core/base/assert.h"

namespace vicinity::search {

using index::Hierarchy;

UpwardSearch::UpwardSearch(const index::RoadNetwork& network, const Hierarchy& hierarchy,
                           const index::TripEnd& origin, index::Direction direction,
                           SearchContext context)
    : hierarchy_(hierarchy), direction_(direction), context_(context) {
    VICINITY_ASSERT(hierarchy.is_pruned());
    Workspace& space = context_.workspace;
    space.costs.reset(hierarchy.size());
    space.queue.clear();
    space.settled.clear();
    network.for_each_link(origin, direction, [&](const index::Link& link) {
        const index::Rank rank = hierarchy.rank(link.node);
        if (space.costs.lower(rank, link.cost)) space.queue.push({link.cost, rank});
    });
}

bool UpwardSearch::settle() {
    Workspace& space = context_.workspace;
    if (space.queue.empty()) return false;
    const Reached reached = space.queue.pop();
    if (reached.key > space.costs[reached.number]) return true;
    ++context_.stats.vertices;
    // Stall-on-demand. If a path that comes down to this rank is cheaper than the upward one, no
    // shortest path continues upward from here, so its arcs need not be relaxed.
    for (const Hierarchy::Arc& arc : hierarchy_.upward_arcs(reached.number, opposite(direction_))) {
        if (space.costs.get(arc.higher, Cost::infinite()) + arc.cost() < reached.key) return true;
    }
    VICINITY_ASSERT(space.settled.empty() || space.settled.back().key <= reached.key);
    space.settled.push_back(reached);
    for (const Hierarchy::Arc& arc : hierarchy_.upward_arcs(reached.number, direction_)) {
        const Cost cost = reached.key + arc.cost();
        if (space.costs.lower(arc.higher, cost)) space.queue.push({cost, arc.higher});
    }
    return true;
}

}  // namespace vicinity::search

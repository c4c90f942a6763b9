#pragma once

#include "search/common/workspace.h"
#include "search/routing/road_origin.h"

namespace vicinity::search {

/// Dijkstra's algorithm from a trip's end, one node at a time.
class ShortestPaths {
public:
    ShortestPaths(const index::RoadNetwork& network, const index::TripEnd& origin,
                  index::Direction direction, SearchContext context)
        : network_(network), origin_(origin), direction_(direction), context_(context) {
        context_.workspace.costs.reset(network.node_count());
        context_.workspace.queue.clear();
        network.for_each_link(origin, direction,
                              [this](const index::Link& link) { relax(link.node, link.cost); });
    }

    /// The cost of the next node to settle; infinite when there is none.
    Cost frontier() {
        auto& queue = context_.workspace.queue;
        while (!queue.empty() && queue.top().key > context_.workspace.costs[queue.top().number]) {
            queue.pop();
        }
        return queue.empty() ? Cost::infinite() : queue.top().key;
    }

    /// In the network's units. Infinite if the row is off the network, or has not been reached. The
    /// origin must be this search's own.
    double distance(const RoadOrigin& origin, index::Slot slot) const {
        const Cost min_cost =
            origin.cost(slot, [this](const index::TripEnd& end) { return cost(end); });
        return min_cost.is_finite() ? network_.to_units(min_cost) : infinity;
    }

    /// Call it only after a finite `frontier`.
    NodeId settle() {
        const NodeId node = pop();
        follow_arcs(node);
        return node;
    }

    /// `settle` is `pop` and then `follow_arcs`. They are public for a search that sometimes
    /// relaxes precomputed steps instead of the node's arcs.
    NodeId pop() {
        context_.cancellation.poll();
        ++context_.stats.vertices;
        return {context_.workspace.queue.pop().number};
    }

    void follow_arcs(NodeId node) {
        const Cost cost = context_.workspace.costs[node.value];
        network_.for_each_arc(node, direction_, [&](const index::RoadNetwork::Arc& arc) {
            relax(arc.head, cost + arc.cost);
        });
    }

    void relax(NodeId node, Cost cost) {
        if (context_.workspace.costs.lower(node.value, cost)) {
            context_.workspace.queue.push({cost, node.value});
        }
    }

    /// The lowest cost found so far. It is final if it is not above the frontier.
    Cost cost(NodeId node) const {
        return context_.workspace.costs.get(node.value, Cost::infinite());
    }

    Cost cost(const index::TripEnd& target) const {
        Cost min_cost = network_.direct_cost(origin_, target, direction_);
        network_.for_each_link(target, opposite(direction_), [&](const index::Link& link) {
            min_cost = std::min(min_cost, cost(link.node) + link.cost);
        });
        return min_cost;
    }

private:
    const index::RoadNetwork& network_;
    index::TripEnd origin_;
    index::Direction direction_;
    SearchContext context_;
};

}  // namespace vicinity::search

#pragma once

#include "index/hierarchy/shortcut_graph.h"
#include "index/network/metric.h"

namespace vicinity::index {

/// A shortcut's cost from its lower end to its higher one, and back. Neither is above infinite.
struct ShortcutCosts {
    Cost up = Cost::infinite();
    Cost down = Cost::infinite();

    bool operator==(const ShortcutCosts&) const = default;
};

/// The costs of a ShortcutGraph under one metric. Copies share their memory.
///
/// Invariant: a shortcut's cost is that of the cheapest path between its ends whose other nodes all
/// rank below both. So it is the least of the arcs between those ends, and of the sums over its
/// lower triangles: the pairs of shortcuts that join its ends through a common lower neighbour.
/// Then some shortest path between any two nodes goes first only up and then only down.
class Customization {
public:
    /// Works out every cost, from the lowest rank up.
    Customization(std::shared_ptr<const ShortcutGraph> graph, const Metric& metric,
                  Parallel parallel);

    /// The costs under a metric that differs from this one's only at those edges. If they are few,
    /// it works out only the shortcuts that they affect.
    Customization with(const Metric& metric, std::span<const CostChange> changes,
                       Parallel parallel) const;

    const ShortcutGraph& graph() const { return *graph_; }

    /// In the order of ShortcutGraph::higher.
    std::span<const ShortcutCosts> costs(Rank rank) const { return costs_[rank]; }

    /// It leaves only the graph.
    PagedLists<ShortcutCosts> take_costs() { return std::move(costs_); }

private:
    std::shared_ptr<const ShortcutGraph> graph_;
    PagedLists<ShortcutCosts> costs_;
};

}  // namespace vicinity::index

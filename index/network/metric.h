#pragma once

#include "index/network/search_graph.h"

namespace vicinity::index {

/// A new cost for one direction of an edge that was loaded open.
struct CostChange {
    DirectedEdge edge;
    /// In the network's units, and infinite to close it. Nothing restores the loaded cost.
    std::optional<double> cost;
};

/// The present cost of each edge and each arc. A changed metric is a new object, which shares with
/// the old one all that has not changed. Immutable, and shared by all threads.
class Metric {
public:
    /// The loaded costs. The geometry and the graph must outlive it and its successors.
    Metric(const RoadGeometry& geometry, const SearchGraph& graph);

    /// No edge may come twice in `changes`. If the costs would add up to more ticks than a double
    /// holds exactly, all of them are rescaled to coarser ticks. That loses precision, so the next
    /// changes must be applied, together with these, to the loaded metric.
    /// REQUIRES: this one is not rescaled.
    /// @throws Error `invalid_argument` if even whole units are too fine.
    Metric with(std::span<const CostChange> changes) const;

    double ticks_per_unit() const { return geometry_.ticks_per_unit() / coarsening_; }
    bool is_rescaled() const { return coarsening_ != 1; }

    /// How many directed edges do not have their loaded costs.
    std::size_t changed_count() const { return changed_count_; }

    /// No path costs fewer ticks for each unit of straight distance that it spans.
    double min_ticks_per_distance() const { return min_ticks_per_distance_; }

    /// Infinite if closed.
    Cost cost(DirectedEdge way) const { return edge_costs_[way.value]; }

    /// An arc along a closed edge has an infinite cost.
    std::span<const SearchGraph::Arc> arcs(NodeId node, Direction direction) const {
        return arcs_[static_cast<std::size_t>(direction)][node.value];
    }

    /// Calls `visit(tail, head)` for each arc that follows the edge.
    void for_each_arc_along(DirectedEdge way, const auto& visit) const {
        for (const std::uint32_t tail : graph_.nodes_at(geometry_.tail(way))) {
            for (const SearchGraph::Arc& arc : arcs({tail}, Direction::forward)) {
                if (arc.edge == way) visit(NodeId{tail}, arc.head);
            }
        }
    }

private:
    /// At the loaded scale, and rounded to a whole number; infinite if closed.
    double ticks_of(const CostChange& change) const;
    void set_cost(DirectedEdge way, double loaded_ticks);
    Cost cost_of(const SearchGraph::Arc& loaded) const;
    void update_arcs(NodeId node, Direction direction);
    void lower_bound_by(DirectedEdge way);

    const RoadGeometry& geometry_;
    const SearchGraph& graph_;
    PagedArray<Cost> edge_costs_;
    SearchGraph::Arcs arcs_;
    double coarsening_ = 1;   // The loaded ticks in one of its own: a power of ten.
    double total_ticks_ = 0;  // Of the open edges, at the loaded scale.
    double min_ticks_per_distance_ = 0;
    std::size_t changed_count_ = 0;
};

/// The error for costs that add up to `total` units, which no scale of ticks can hold.
Error costs_too_high(double total);

}  // namespace vicinity::index

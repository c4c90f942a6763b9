#pragma once

#include "index/network/metric.h"
#include "storage/format/arrays.h"

namespace vicinity::index {

/// Where a trip starts or ends.
struct TripEnd {
    EdgePosition position;
    Cost gap;     ///< The cost between the point and the position.
    Point point;  ///< A row's matters only on a network that charges for gaps.

    /// If this is above the position's fraction, a direct trip may start or end anywhere between
    /// the two. Links ignore it.
    double until = 0;

    bool operator==(const TripEnd&) const = default;
};

/// How a trip's end joins the search graph.
struct Link {
    NodeId node;
    Cost cost;  ///< Between the trip's end and the node. It is finite, and includes the gap.
    /// The edge that it follows, in part or whole; nothing if the node is at the position itself.
    std::optional<DirectedEdge> edge;
};

/// A trip along part of one edge, from one fraction to another.
struct DirectTrip {
    Cost cost = Cost::infinite();
    EdgeId edge;
    double from = 0;
    double to = 0;
};

/// One version of a road network: its geometry, its search graph and a metric. Immutable, and
/// shared by all threads.
///
/// The cheapest trip between two ends is the cheaper of the direct trip and the best that goes by a
/// link from the first, by arcs, and by a link to the second. A trip starts and ends in either
/// direction that its edge allows, and one that starts or ends at a vertex makes no turn there.
class RoadNetwork {
public:
    using Arc = SearchGraph::Arc;

    explicit RoadNetwork(NetworkData network);

    /// From a network's file.
    explicit RoadNetwork(const storage::Arrays& arrays);

    /// The same network with other costs. See Metric::with.
    RoadNetwork(const RoadNetwork& earlier, std::span<const CostChange> changes);

    const RoadGeometry& geometry() const { return *geometry_; }
    const SearchGraph& graph() const { return *graph_; }
    const Metric& metric() const { return metric_; }
    const NetworkSettings& settings() const { return geometry_->settings(); }
    Space space() const { return settings().space; }
    std::uint32_t node_count() const { return graph_->node_count(); }

    double to_units(Cost cost) const { return static_cast<double>(cost.ticks) / ticks_per_unit_; }

    /// The mean loaded cost of a sample of the edges, in units, for the planner.
    double mean_cost() const { return mean_cost_; }

    /// The highest finite cost that `to_units` does not put above `units`, which is not negative.
    Cost highest_cost_within(double units) const;

    /// Calls `visit` with each open arc that a search in `direction` follows from the node.
    void for_each_arc(NodeId node, Direction direction, const auto& visit) const {
        for (const Arc& arc : metric_.arcs(node, direction)) {
            if (arc.cost.is_finite()) visit(arc);
        }
    }

    /// The node that a trip reaches if it starts on the edge, which must have been loaded open.
    NodeId entry_node(DirectedEdge way) const {
        return graph_->is_plain() ? NodeId{geometry_->head(way).value} : graph_->entry_node(way);
    }

    bool charges_gaps() const { return settings().gap_cost > 0; }
    TripEnd trip_end(Point point, Snap snap) const;

    /// Calls `visit` with each Link by which a search in `direction` leaves the trip's end. Such a
    /// search arrives at an end by the links of the opposite direction.
    void for_each_link(const TripEnd& end, Direction direction, const auto& visit) const {
        if (direction == Direction::forward) return for_each_departure(end, visit);
        for_each_arrival(end, visit);
    }

    /// Calls `visit` with each vertex that the position is beside, perhaps more than once: those
    /// that its links can lead to under any metric, and the one that it is at. A search finds every
    /// target that it needs a direct trip for beside its origin's `vertex_beside`.
    void for_each_vertex_beside(EdgePosition position, const auto& visit) const {
        const VertexId vertex = geometry_->vertex_beside(position);
        visit(vertex);
        if (!position.is_vertex()) return visit(geometry_->edge(position.edge).to);
        if (graph_->is_plain()) return;
        for (const DirectedEdge exit : graph_->exits(vertex)) visit(geometry_->head(exit));
    }

    /// The cheapest trip that needs no node, gaps included. From a point to itself it is free.
    DirectTrip direct_trip(const TripEnd& from, const TripEnd& to) const;

    /// Its cost, for a search in `direction`.
    Cost direct_cost(const TripEnd& origin, const TripEnd& target, Direction direction) const {
        return (direction == Direction::forward ? direct_trip(origin, target)
                                                : direct_trip(target, origin))
            .cost;
    }

    /// The cost along the edge between two fractions; infinite if it is closed that way.
    Cost cost_between(EdgeId edge, double from, double to) const {
        if (from == to) return {0};
        const Cost whole = metric_.cost(DirectedEdge::of(edge, from > to));
        if (!whole.is_finite()) return whole;
        const auto share = [ticks = static_cast<double>(whole.ticks)](double fraction) {
            return static_cast<std::int64_t>(std::nearbyint(ticks * fraction));
        };
        return {std::abs(share(to) - share(from))};
    }

private:
    RoadNetwork(TurnGraph turn_graph, NetworkData& network);

    void for_each_departure(const TripEnd& end, const auto& visit) const {
        const auto leave_by = [&](DirectedEdge way, double fraction) {
            const Cost cost = cost_between(way.edge(), fraction, way.end());
            if (!cost.is_finite()) return;
            visit(Link{entry_node(way), end.gap + cost, way});
        };
        if (!end.position.is_vertex()) {
            for (const bool is_backward : {true, false}) {
                leave_by(DirectedEdge::of(end.position.edge, is_backward), end.position.fraction);
            }
            return;
        }
        const VertexId vertex = geometry_->vertex_beside(end.position);
        if (graph_->is_plain()) return visit(Link{{vertex.value}, end.gap});
        for (const DirectedEdge exit : graph_->exits(vertex)) leave_by(exit, exit.start());
    }

    void for_each_arrival(const TripEnd& end, const auto& visit) const {
        if (end.position.is_vertex()) {
            for (const auto node : graph_->nodes_at(geometry_->vertex_beside(end.position))) {
                visit(Link{{node}, end.gap});
            }
            return;
        }
        for (const DirectedEdge way : DirectedEdge::both(end.position.edge)) {
            const Cost part = cost_between(way.edge(), way.start(), end.position.fraction);
            if (!part.is_finite()) continue;
            const VertexId tail = geometry_->tail(way);
            if (graph_->is_plain()) {
                visit(Link{{tail.value}, end.gap + part, way});
                continue;
            }
            const Cost unused = metric_.cost(way) - part;
            for (const std::uint32_t node : graph_->nodes_at(tail)) {
                for (const Arc& arc : metric_.arcs({node}, Direction::forward)) {
                    if (arc.edge == way) visit(Link{{node}, end.gap + arc.cost - unused, way});
                }
            }
        }
    }

    std::shared_ptr<const RoadGeometry> geometry_;
    std::shared_ptr<const SearchGraph> graph_;
    Metric metric_;
    double ticks_per_unit_ = metric_.ticks_per_unit();
    double mean_cost_ = 0;
};

}  // namespace vicinity::index

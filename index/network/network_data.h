// What defines a road network: all that NetworkBuilder makes and that the network's file holds.
// Everything else is derived from it when the network is opened.
#pragma once

#include <string>

#include "core/containers/lists.h"
#include "core/types/edge.h"
#include "core/types/quantity.h"
#include "index/network/positions.h"

namespace vicinity::index {

struct NetworkSettings {
    Space space = Space::sphere;
    Unit unit = Unit::none;
    double max_snap = infinity;  ///< Inclusive.
    std::uint32_t min_component = 0;

    /// The cost of each unit of distance between a point and the position that it snaps to.
    double gap_cost = 0;
};

struct Edge {
    VertexId tail(bool is_backward) const { return is_backward ? to : from; }
    Cost cost(bool is_backward) const { return is_backward ? backward : forward; }

    VertexId from;
    VertexId to;
    Cost forward;  ///< As it was loaded. Infinite if closed.
    Cost backward;
    std::int64_t source_id = 0;
    std::uint32_t first_point = 0;
    std::uint32_t last_point = 0;
    /// The size of its strongly connected component, capped at `min_component`.
    std::uint32_t component_size = 0;
    std::uint32_t name = 0;  ///< An index into the network's texts, as `road_class` is.
    std::uint32_t road_class = 0;
    Snapping snapping = Snapping::normal;
};

/// A search graph in which a vertex may have several nodes. SearchGraph explains it.
struct TurnGraph {
    /// A move from a node onto an edge, and along it to its far end.
    struct Turn {
        NodeId head;
        DirectedEdge edge;
        Cost delay;  ///< What it costs besides the edge.
    };

    bool empty() const { return first_nodes.empty(); }

    /// For each vertex its first node, and then the number of nodes.
    std::vector<std::uint32_t> first_nodes;
    /// For each directed edge that is open, the node that a trip reaches if it starts on it.
    std::vector<NodeId> entry_nodes;
    Lists<Turn> turns;  ///< By node.
};

struct NetworkData {
    VertexId tail(DirectedEdge way) const { return edges[way.value / 2].tail(way.is_backward()); }
    VertexId head(DirectedEdge way) const { return tail(way.reversed()); }

    NetworkSettings settings;
    double ticks_per_unit = 1;

    /// False if edges that share a vertex end at different points. A path can then jump at no cost,
    /// so straight lines give no lower bound.
    bool ends_meet = true;

    std::uint32_t vertex_count = 0;
    std::vector<Edge> edges;
    std::vector<Point> points;  ///< The edges' shapes, one after another.

    /// The first point of each segment of those shapes, along a Hilbert curve.
    std::vector<std::uint32_t> segment_order;

    std::vector<std::string> texts{""};  ///< The first stands for no text.
    TurnGraph turn_graph;                ///< Empty if each vertex is one node.
};

/// For each vertex, the directed edges that leave it and were loaded open, in ascending order.
inline Lists<DirectedEdge> list_exits(std::span<const Edge> edges, std::size_t vertex_count) {
    return Lists<DirectedEdge>::build(vertex_count, [edges](const auto& add) {
        for (DirectedEdge way; way.value < 2 * edges.size(); ++way.value) {
            const Edge& edge = edges[way.edge().value];
            if (edge.cost(way.is_backward()).is_finite()) {
                add(edge.tail(way.is_backward()).value, way);
            }
        }
    });
}

/// A positive cost is never rounded to zero ticks, since one free edge would reduce the whole
/// network's straight-line lower bound to zero.
inline Cost round_to_cost(double ticks) {
    if (ticks == infinity) return Cost::infinite();
    return {std::max<std::int64_t>(ticks > 0 ? 1 : 0, std::llround(ticks))};
}

}  // namespace vicinity::index

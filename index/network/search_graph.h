#pragma once

#include <ranges>

#include "core/containers/lazy.h"
#include "core/containers/paged_lists.h"
#include "index/network/road_geometry.h"

namespace vicinity::index {

/// The directed graph that every search runs on. A node is a state of a traveller who is at a
/// vertex. An arc turns onto an edge and follows it to its far end, and costs the turn's delay plus
/// the edge's cost. So a search obeys the rules of the road without knowing of them.
///
/// In a plain graph each vertex is one node, of the same number. Otherwise a vertex has a node for
/// each past that matters to where one may go next: the edge that one came by, how much of a
/// forbidden path one has followed, and whether one has entered a street that is closed to through
/// traffic. index/builder/ makes those.
///
/// Immutable, and shared by all threads and by all versions of the network.
class SearchGraph {
public:
    struct Arc {
        Cost cost;
        NodeId head;  ///< In reverse, its tail.
        DirectedEdge edge;
    };
    using Arcs = std::array<PagedLists<Arc>, 2>;  ///< By Direction, and then by node.

    SearchGraph(const RoadGeometry& geometry, TurnGraph turn_graph);

    bool is_plain() const { return first_nodes_.empty(); }
    std::uint32_t node_count() const { return node_count_; }
    VertexId vertex(NodeId node) const {
        return is_plain() ? VertexId{node.value} : vertices_[node.value];
    }

    /// The numbers of the nodes at the vertex.
    std::ranges::iota_view<std::uint32_t, std::uint32_t> nodes_at(VertexId vertex) const {
        if (is_plain()) return {vertex.value, vertex.value + 1};
        return {first_nodes_[vertex.value], first_nodes_[vertex.value + 1]};
    }

    /// The node that a trip reaches if it starts on the edge, which must have been loaded open.
    /// REQUIRES: the graph is not plain.
    NodeId entry_node(DirectedEdge way) const { return entry_nodes_[way.value]; }

    /// The edges that leave the vertex and were loaded open.
    /// REQUIRES: the graph is not plain.
    std::span<const DirectedEdge> exits(VertexId vertex) const { return exits_[vertex.value]; }

    /// By node, the edges whose entry node it is. They are listed on first use.
    /// REQUIRES: the graph is not plain.
    const Lists<DirectedEdge>& entrances(Cancellation& cancellation) const;

    /// The arcs with their loaded costs, all of which are finite.
    const Arcs& loaded_arcs() const { return arcs_; }
    std::span<const Arc> loaded_arcs(NodeId node, Direction direction) const {
        return arcs_[static_cast<std::size_t>(direction)][node.value];
    }

private:
    std::uint32_t node_count_;
    Arcs arcs_;

    // These are empty in a plain graph.
    std::vector<std::uint32_t> first_nodes_;
    std::vector<VertexId> vertices_;
    std::vector<NodeId> entry_nodes_;
    Lists<DirectedEdge> exits_;
    mutable Lazy<Lists<DirectedEdge>> entrances_;
};

}  // namespace vicinity::index

#include "index/network/search_graph.h"

namespace vicinity::index {
namespace {

/// `enumerate` is as for Lists::build.
PagedLists<SearchGraph::Arc> paged_arcs(std::uint32_t node_count, const auto& enumerate) {
    std::vector<std::uint32_t> starts(node_count + 1);
    enumerate([&](NodeId node, const SearchGraph::Arc&) { ++starts[node.value + 1]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    PagedLists<SearchGraph::Arc> lists(
        std::make_shared<const std::vector<std::uint32_t>>(std::move(starts)));
    std::vector<std::uint32_t> filled(node_count);
    enumerate([&](NodeId node, const SearchGraph::Arc& arc) {
        lists.edit(node.value)[filled[node.value]++] = arc;
    });
    return lists;
}

}  // namespace

SearchGraph::SearchGraph(const RoadGeometry& geometry, TurnGraph turn_graph)
    : node_count_(turn_graph.empty() ? geometry.vertex_count() : turn_graph.turns.size()),
      first_nodes_(std::move(turn_graph.first_nodes)),
      entry_nodes_(std::move(turn_graph.entry_nodes)) {
    const auto for_each_edge = [&](const auto& visit) {
        for (DirectedEdge way; way.value < 2 * geometry.edge_count(); ++way.value) {
            if (const Cost cost = geometry.loaded_cost(way); cost.is_finite()) {
                visit(NodeId{geometry.tail(way).value}, Arc{cost, {geometry.head(way).value}, way});
            }
        }
    };
    const auto for_each_arc = [&](const auto& visit) {
        if (is_plain()) return for_each_edge(visit);
        for (NodeId node; node.value < node_count_; ++node.value) {
            for (const TurnGraph::Turn& turn : turn_graph.turns[node.value]) {
                visit(node,
                      Arc{turn.delay + geometry.loaded_cost(turn.edge), turn.head, turn.edge});
            }
        }
    };
    arcs_[0] = paged_arcs(node_count_, for_each_arc);
    arcs_[1] = paged_arcs(node_count_, [&](const auto& add) {
        for_each_arc([&](NodeId tail, const Arc& arc) {
            add(arc.head, {arc.cost, tail, arc.edge});
        });
    });
    if (is_plain()) return;
    exits_ = list_exits(geometry.edges(), geometry.vertex_count());
    vertices_.reserve(node_count_);
    for (VertexId vertex; vertex.value < geometry.vertex_count(); ++vertex.value) {
        vertices_.resize(first_nodes_[vertex.value + 1], vertex);
    }
}

const Lists<DirectedEdge>& SearchGraph::entrances(Cancellation& cancellation) const {
    return *entrances_.get(cancellation, [this] {
        return std::make_shared<const Lists<DirectedEdge>>(
            Lists<DirectedEdge>::build(node_count_, [this](const auto& add) {
                for (const DirectedEdge way : exits_.elements) add(entry_node(way).value, way);
            }));
    });
}

}  // namespace vicinity::index

// Where turns have split every vertex into nodes, it is the edges that are dissected, and a node
// takes the place of the edge that leads to it. A cut of the roads is then a separator of the
// search graph, and is found on a graph a fraction of its size (Buchhold, Wagner, Zeitz and
// Zündorf, "Customizable Contraction Hierarchies with Turn Costs").
#include "index/hierarchy/node_order.h"

#include "index/common/validate.h"
#include "index/hierarchy/nested_dissection.h"

namespace vicinity::index {
namespace {

/// For each node, the item that it is ordered by.
struct NodeItems {
    Skeleton::Items kind;
    std::vector<std::uint32_t> items;
};

NodeItems items_of(const RoadGeometry& geometry, const SearchGraph& graph) {
    NodeItems by_vertex{Skeleton::Items::vertices};
    NodeItems by_edge{Skeleton::Items::links, std::vector<std::uint32_t>(graph.node_count())};
    bool has_one_edge_each = !graph.is_plain();
    for (NodeId node; node.value < graph.node_count(); ++node.value) {
        by_vertex.items.push_back(graph.vertex(node).value);
        const auto arcs = graph.loaded_arcs(node, Direction::reverse);
        for (const SearchGraph::Arc& arc : arcs) {
            by_edge.items[node.value] = arc.edge.edge().value;
            has_one_edge_each = has_one_edge_each && arc.edge == arcs.front().edge;
        }
    }
    if (!has_one_edge_each) return by_vertex;
    // No arc may lead to such a node. Any other that has none can go anywhere in the order.
    for (DirectedEdge way; way.value < 2 * geometry.edge_count(); ++way.value) {
        if (!geometry.loaded_cost(way).is_finite()) continue;
        by_edge.items[graph.entry_node(way).value] = way.edge().value;
    }
    return by_edge;
}

Skeleton skeleton_of(const RoadGeometry& geometry, const NodeItems& nodes) {
    Skeleton skeleton{nodes.kind, std::vector<Skeleton::Vertex>(geometry.vertex_count())};
    const Point origin = geometry.shape({geometry.edge_count() / 2}).front();
    const bool is_flat = geometry.space() == Space::plane;
    const double narrowing = is_flat ? 1 : std::cos(origin.y * radians_per_degree);
    const auto place = [&](VertexId vertex, Point point) {
        const double east = is_flat ? point.x - origin.x : std::remainder(point.x - origin.x, 360);
        skeleton.vertices[vertex.value] = {static_cast<float>(east * narrowing),
                                           static_cast<float>(point.y - origin.y), vertex.value};
    };
    const bool cuts_links = nodes.kind == Skeleton::Items::links;
    for (EdgeId id; id.value < geometry.edge_count(); ++id.value) {
        const Edge& edge = geometry.edge(id);
        place(edge.from, geometry.shape(id).front());
        place(edge.to, geometry.shape(id).back());
        skeleton.links.push_back({edge.from.value, edge.to.value, id.value, cuts_links ? 0 : 1});
    }
    if (!cuts_links) return skeleton;
    for (const std::uint32_t edge : nodes.items) ++skeleton.links[edge].weight;
    return skeleton;
}

/// Each rank's parent, by Liu's algorithm: a rank adopts the roots of its lower neighbours' trees.
std::vector<Rank> elimination_tree(const SearchGraph& graph, std::span<const NodeId> order) {
    std::vector<Rank> ranks(order.size());
    for (Rank rank = 0; rank < order.size(); ++rank) ranks[order[rank].value] = rank;
    std::vector<Rank> parents(order.size(), no_rank);
    std::vector<Rank> ancestors(order.size(), no_rank);  // With compressed paths.
    for (Rank rank = 0; rank < order.size(); ++rank) {
        for (const Direction direction : both_directions) {
            for (const SearchGraph::Arc& arc : graph.loaded_arcs(order[rank], direction)) {
                for (Rank lower = ranks[arc.head.value]; lower < rank;) {
                    if (ancestors[lower] == no_rank) parents[lower] = rank;
                    lower = std::exchange(ancestors[lower], rank);
                }
            }
        }
    }
    return parents;
}

/// The new rank for each old one. Any postorder of the tree gives the same shortcuts.
std::vector<Rank> postorder(std::span<const Rank> parents) {
    const Rank count = checked_count(parents.size());
    std::vector<Rank> sizes(count, 1);
    std::vector<Rank> largest_children(count, no_rank);
    for (Rank rank = 0; rank < count; ++rank) {
        if (parents[rank] == no_rank) continue;
        sizes[parents[rank]] += sizes[rank];
        Rank& largest = largest_children[parents[rank]];
        if (largest == no_rank || sizes[rank] >= sizes[largest]) largest = rank;
    }
    std::vector<Rank> renumbered(count);
    std::vector<Rank> next_free(count);  // In each subtree's range, for its lesser children.
    Rank next_root = 0;
    for (Rank rank = count; rank-- > 0;) {
        const Rank parent = parents[rank];
        if (parent != no_rank && largest_children[parent] == rank) {
            renumbered[rank] = renumbered[parent] - 1;
        } else {
            renumbered[rank] =
                ((parent == no_rank ? next_root : next_free[parent]) += sizes[rank]) - 1;
        }
        next_free[rank] = renumbered[rank] + 1 - sizes[rank];
    }
    return renumbered;
}

std::vector<Rank> rank_nodes(const RoadGeometry& geometry, const SearchGraph& graph,
                             Parallel parallel) {
    if (graph.node_count() == 0) return {};
    const NodeItems nodes = items_of(geometry, graph);
    const std::vector<std::uint32_t> items = dissect(skeleton_of(geometry, nodes), parallel);
    const auto nodes_by_item = Lists<NodeId>::build(items.size(), [&](const auto& add) {
        for (NodeId node; node.value < graph.node_count(); ++node.value) {
            add(nodes.items[node.value], node);
        }
    });
    std::vector<NodeId> order;
    order.reserve(graph.node_count());
    for (const std::uint32_t item : items) {
        std::ranges::copy(nodes_by_item[item], std::back_inserter(order));
    }
    const std::vector<Rank> renumbered = postorder(elimination_tree(graph, order));
    std::vector<Rank> ranks(order.size());
    for (std::size_t i = 0; i < order.size(); ++i) ranks[order[i].value] = renumbered[i];
    return ranks;
}

}  // namespace

storage::Arrays NodeOrder::build(const RoadGeometry& geometry, const SearchGraph& graph,
                                 Parallel parallel) {
    const Cancellation::Stage stage(parallel.cancellation, "ordering the junctions");
    storage::Arrays arrays;
    arrays.add(rank_nodes(geometry, graph, parallel));
    return arrays;
}

NodeOrder::NodeOrder(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    reader.read(ranks_);
    require_valid(reader.is_at_end());
    std::vector<bool> is_taken(ranks_.size());
    for (const Rank rank : ranks_) {
        require_valid(rank < ranks_.size() && !is_taken[rank]);
        is_taken[rank] = true;
    }
}

}  // namespace vicinity::index

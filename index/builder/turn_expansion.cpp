// Makes an edge-based graph (Caldwell, "On Finding Minimum Routes in a Network with Turn
// Penalties"). A vertex where turns matter is expanded: it gets a node for each edge that arrives
// there. A restriction through several edges adds a copy of that node for each prefix of it that
// ends there. A forbidden turn is then an arc that is missing, so no cost is a penalty.
#include "index/builder/turn_expansion.h"

namespace vicinity::index {
namespace {

/// A change of heading up to this many degrees is going straight on. Beyond it the delay grows in
/// proportion. A free choice.
constexpr double straight_on = 30;

class TurnExpansion {
public:
    TurnExpansion(const NetworkData& network, const Lists<DirectedEdge>& exits,
                  const JunctionRules& rules)
        : network_(network),
          exits_(exits),
          rules_(rules),
          is_expanded_(network.vertex_count, rules.has_turns),
          degrees_(network.vertex_count),
          prefix_nodes_(rules.forbidden.state_count()) {
        for (DirectedEdge way; way.value < 2 * network.edges.size(); ++way.value) {
            ++degrees_[network.tail(way).value];
            if (!rules.is_local[way.value]) continue;
            is_expanded_[network.tail(way).value] = true;
            is_expanded_[network.head(way).value] = true;
        }
    }

    ExpandedGraph run(Cancellation& cancellation) && {
        number_nodes();
        std::vector<std::optional<DirectedEdge>> arrivals;
        arrivals.reserve(pasts_.elements.size());
        for (VertexId vertex; vertex.value < network_.vertex_count; ++vertex.value) {
            cancellation.advance(vertex.value, network_.vertex_count);
            for (const Past& past : pasts_[vertex.value]) {
                cancellation.poll();
                add_turns(vertex, past);
                graph_.turns.end_list();
                arrivals.push_back(past.edge);
            }
        }
        graph_.first_nodes = std::move(pasts_.starts);
        return {std::move(graph_), std::move(arrivals)};
    }

private:
    /// What a node knows of the way there: nothing, if its vertex is not expanded.
    struct Past {
        std::optional<DirectedEdge> edge;
        ForbiddenPaths::State state = ForbiddenPaths::start;
    };

    void number_nodes() {
        const ForbiddenPaths& paths = rules_.forbidden;
        pasts_ = Lists<Past>::build(network_.vertex_count, [&](const auto& add) {
            for (std::uint32_t vertex = 0; vertex < network_.vertex_count; ++vertex) {
                if (!is_expanded_[vertex]) add(vertex, {});
            }
            for (const DirectedEdge way : exits_.elements) {
                const std::uint32_t vertex = network_.head(way).value;
                if (is_expanded_[vertex])
                    add(vertex, {way, paths.next(ForbiddenPaths::start, way)});
            }
            for (ForbiddenPaths::State state = 0; state < paths.state_count(); ++state) {
                if (paths.length(state) < 2 || paths.is_forbidden(state)) continue;
                add(network_.head(paths.last_edge(state)).value, {paths.last_edge(state), state});
            }
        });
        graph_.entry_nodes.resize(2 * network_.edges.size());
        for (const DirectedEdge way : exits_.elements) {
            graph_.entry_nodes[way.value] = {pasts_.starts[network_.head(way).value]};
        }
        for (NodeId node; const Past& past : pasts_.elements) {
            if (paths.length(past.state) >= 2) {
                prefix_nodes_[past.state] = node;
            } else if (past.edge) {
                graph_.entry_nodes[past.edge->value] = node;
            }
            ++node.value;
        }
    }

    void add_turns(VertexId vertex, const Past& past) {
        const ForbiddenPaths& paths = rules_.forbidden;
        for (const DirectedEdge exit : exits_[vertex.value]) {
            const ForbiddenPaths::State state =
                past.state == ForbiddenPaths::start ? past.state : paths.next(past.state, exit);
            const std::optional<double> delay =
                past.edge && rules_.has_turns ? delay_of(*past.edge, exit) : 0.0;
            if (paths.is_forbidden(state) || !delay) continue;
            graph_.turns.elements.push_back(
                {paths.length(state) >= 2 ? prefix_nodes_[state] : graph_.entry_nodes[exit.value],
                 exit, round_to_cost(*delay * network_.ticks_per_unit)});
        }
    }

    /// In units. Nothing for a U-turn that is not allowed.
    std::optional<double> delay_of(DirectedEdge from, DirectedEdge to) const {
        if (const auto stated = rules_.stated_costs.find(turn_key(from, to));
            stated != rules_.stated_costs.end()) {
            return stated->second;
        }
        const double wait = rules_.waits[from.value];
        if (to == from.reversed()) {
            return is_dead_end(from) ? std::optional(wait + rules_.delays.u_turn) : std::nullopt;
        }
        // Where only two edges meet, the road merely bends.
        if (degrees_[network_.head(from).value] <= 2) return wait;
        const double angle = std::remainder(heading(to) - heading(from.reversed()) - 180, 360);
        const double sharpness = std::max(0.0, std::abs(angle) - straight_on) / (90 - straight_on);
        return wait + sharpness * (angle > 0 ? rules_.delays.left : rules_.delays.right);
    }

    /// Whether through traffic that comes by this edge has no way on. Local traffic may also go on
    /// by local edges.
    bool is_dead_end(DirectedEdge way) const {
        const ForbiddenPaths& paths = rules_.forbidden;
        const ForbiddenPaths::State state = paths.next(ForbiddenPaths::start, way);
        return std::ranges::none_of(exits_[network_.head(way).value], [&](DirectedEdge exit) {
            return exit != way.reversed() && !paths.is_forbidden(paths.next(state, exit)) &&
                   (rules_.is_local[way.value] || !rules_.is_local[exit.value]);
        });
    }

    /// The direction in which the edge sets out, in degrees anticlockwise from east.
    double heading(DirectedEdge way) const {
        const Edge& edge = network_.edges[way.edge().value];
        const Point from = network_.points[way.is_backward() ? edge.last_point : edge.first_point];
        const Point to =
            network_.points[way.is_backward() ? edge.last_point - 1 : edge.first_point + 1];
        double east = to.x - from.x;
        if (network_.settings.space == Space::sphere) {
            east = std::remainder(east, 360) * std::cos(from.y * radians_per_degree);
        }
        return std::atan2(to.y - from.y, east) / radians_per_degree;
    }

    const NetworkData& network_;
    const Lists<DirectedEdge>& exits_;
    const JunctionRules& rules_;
    std::vector<bool> is_expanded_;       // By vertex.
    std::vector<std::uint32_t> degrees_;  // By vertex: how many edges end there.
    Lists<Past> pasts_;                   // By vertex. An element's index is its node.
    std::vector<NodeId> prefix_nodes_;    // By state, for those of two edges or more.
    TurnGraph graph_;
};

}  // namespace

ExpandedGraph expand_turns(const NetworkData& network, const Lists<DirectedEdge>& exits,
                           const JunctionRules& rules, Cancellation& cancellation) {
    const bool has_local_edges = std::count(rules.is_local.begin(), rules.is_local.end(), true) > 0;
    if (network.edges.empty() || (!rules.has_turns && !has_local_edges)) return {};
    const Cancellation::Stage stage(cancellation, "working out the turns");
    return TurnExpansion(network, exits, rules).run(cancellation);
}

}  // namespace vicinity::index

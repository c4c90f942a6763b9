#include "index/builder/junction_rules.h"

namespace vicinity::index {
namespace {

/// The network's directed edge for travel along or against an InputEdge, if that is open.
std::optional<DirectedEdge> open_edge(const EdgeFate& fate, bool is_backward) {
    if (!fate.edge || !fate.is_open[is_backward ? 1 : 0]) return std::nullopt;
    return is_backward ? fate.edge->reversed() : *fate.edge;
}

class StatedTurns {
public:
    StatedTurns(std::span<const EdgeFate> fates, const NetworkData& network, JunctionRules& rules)
        : by_id_(fates.begin(), fates.end()), network_(network), rules_(rules) {
        std::ranges::sort(by_id_, {}, &EdgeFate::id);
    }

    /// An id has several edges if its line has several parts, or was cut at junctions.
    void add(const StatedTurn& turn) {
        const auto from_parts = parts_of(turn.from_edge);
        const auto to_parts = parts_of(turn.to_edge);
        bool do_meet = false;
        for (const EdgeFate& from : from_parts) {
            for (const EdgeFate& to : to_parts) {
                if (turn.from_edge == turn.to_edge && &from != &to) continue;
                // Where an edge that was left out would meet others is not known.
                do_meet = !from.edge || !to.edge || add_between(from, to, turn.cost) || do_meet;
            }
        }
        if (do_meet) return;
        throw Error(ErrorCode::invalid_argument,
                    "there is no turn from edge {} to edge {}, because they do not meet",
                    turn.from_edge, turn.to_edge);
    }

private:
    std::span<const EdgeFate> parts_of(std::int64_t id) const {
        const auto parts = std::ranges::equal_range(by_id_, id, {}, &EdgeFate::id);
        if (!parts.empty()) return parts;
        throw Error(ErrorCode::invalid_argument, "a turn names the edge {}, which is not there", id)
            .with_hint("an edge is known by its column id, or else by the number of its row");
    }

    /// Returns whether they meet.
    bool add_between(const EdgeFate& from, const EdgeFate& to, double cost) {
        bool do_meet = false;
        for (const bool comes_backward : {false, true}) {
            for (const bool leaves_backward : {false, true}) {
                const DirectedEdge in = comes_backward ? from.edge->reversed() : *from.edge;
                const DirectedEdge out = leaves_backward ? to.edge->reversed() : *to.edge;
                if (network_.head(in) != network_.tail(out) || (&from == &to && in == out))
                    continue;
                do_meet = true;
                if (open_edge(from, comes_backward) && open_edge(to, leaves_backward)) {
                    set_cost(in, out, cost);
                }
            }
        }
        return do_meet;
    }

    /// Of several costs for one turn, the highest counts.
    void set_cost(DirectedEdge in, DirectedEdge out, double cost) {
        if (cost < 0) return rules_.forbidden.forbid(std::array{in, out});
        double& stated = rules_.stated_costs[turn_key(in, out)];
        stated = std::max(stated, cost);
    }

    std::vector<EdgeFate> by_id_;
    const NetworkData& network_;
    JunctionRules& rules_;
};

}  // namespace

void add_turn_rules(const TurnRules& given, std::span<const EdgeFate> fates,
                    const NetworkData& network, const Lists<DirectedEdge>& exits,
                    JunctionRules& rules) {
    rules.has_turns = true;
    rules.delays = given.delays;
    for (const TurnRestriction& restriction : given.restrictions) {
        std::vector<DirectedEdge> path;
        bool is_passable = true;
        for (const InputStep step : restriction.path) {
            // An edge that was left out has no length, so the path goes on without it.
            if (!fates[step.edge].edge) continue;
            const auto way = open_edge(fates[step.edge], step.is_backward);
            is_passable = is_passable && way &&
                          (path.empty() || network.head(path.back()) == network.tail(*way));
            if (way) path.push_back(*way);
        }
        if (!is_passable || path.size() < 2) continue;
        restriction.is_mandatory ? rules.forbidden.require(path, network, exits)
                                 : rules.forbidden.forbid(path);
    }
    if (!given.stated.empty()) {
        StatedTurns stated(fates, network, rules);
        for (const StatedTurn& turn : given.stated) stated.add(turn);
    }
    rules.forbidden.seal();
}

}  // namespace vicinity::index

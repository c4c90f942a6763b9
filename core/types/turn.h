// The rules for turning from one edge onto another, as a file or a table gives them.
#pragma once

#include <cstdint>
#include <vector>

namespace vicinity {

/// Travel along an InputEdge, which is known by the number of edges that were given before it.
struct InputStep {
    std::size_t edge = 0;
    bool is_backward = false;
};

struct TurnRestriction {
    /// At least two steps, each of which starts where the one before it ends.
    std::vector<InputStep> path;

    /// If true, whoever takes the first step must take the rest. If false, nobody may take all.
    bool is_mandatory = false;
};

/// A cost for turning from one edge onto another, wherever they meet. The edges are known by their
/// ids. If the two are the same, it is the cost of a U-turn.
struct StatedTurn {
    static constexpr double forbidden = -1;

    std::int64_t from_edge = 0;
    std::int64_t to_edge = 0;
    double cost = forbidden;
};

/// The costs of turning at a junction, by direction. The first two are for a right angle.
struct TurnDelays {
    double left = 0;
    double right = 0;
    double u_turn = 0;
};

/// Under any such rules, a U-turn is allowed only at a dead end or where its cost is stated.
struct TurnRules {
    TurnDelays delays;
    std::vector<TurnRestriction> restrictions;
    std::vector<StatedTurn> stated;
};

}  // namespace vicinity

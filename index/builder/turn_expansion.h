#pragma once

#include "core/base/cancellation.h"
#include "core/types/turn.h"
#include "index/builder/forbidden_paths.h"

namespace vicinity::index {

/// The rules of the road, in terms of a network's own edges.
struct JunctionRules {
    /// If false, one may turn anywhere for free, and only `is_local` counts.
    bool has_turns = false;

    std::vector<bool> is_local;  ///< By directed edge: whether it is closed to through traffic.
    std::vector<float> waits;    ///< By directed edge: the cost of waiting at its end, in units.
    TurnDelays delays;
    ForbiddenPaths forbidden;  ///< Sealed.

    /// Costs, in units, that replace the delays of some turns. The keys are from `turn_key`.
    std::unordered_map<std::uint64_t, double> stated_costs;
};

inline std::uint64_t turn_key(DirectedEdge from, DirectedEdge to) {
    return std::uint64_t{from.value} << 32 | to.value;
}

struct ExpandedGraph {
    TurnGraph graph;
    /// The edge that leads to each node; nothing for a node that stands for a whole vertex.
    std::vector<std::optional<DirectedEdge>> arrivals;
};

/// Makes the search graph that obeys the turn rules, and in which no local edge touches a node that
/// stands for a whole vertex. It is empty if a plain graph will do. `exits` is from `list_exits`.
ExpandedGraph expand_turns(const NetworkData& network, const Lists<DirectedEdge>& exits,
                           const JunctionRules& rules, Cancellation& cancellation);

}  // namespace vicinity::index

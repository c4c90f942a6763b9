#pragma once

#include "index/builder/turn_expansion.h"

namespace vicinity::index {

/// What became of an InputEdge.
struct EdgeFate {
    std::int64_t id = 0;
    /// The directed edge that runs along its shape; nothing if it was left out.
    std::optional<DirectedEdge> edge;
    std::array<bool, 2> is_open{};  ///< Along its own shape, and against it.
};

/// Puts turn rules in terms of the network's own edges. `fates` has one entry for each InputEdge.
/// A rule about a direction that is closed has no effect.
/// @throws Error `invalid_argument` if a stated turn names an unknown edge, or two that do not
/// meet.
void add_turn_rules(const TurnRules& given, std::span<const EdgeFate> fates,
                    const NetworkData& network, const Lists<DirectedEdge>& exits,
                    JunctionRules& rules);

}  // namespace vicinity::index

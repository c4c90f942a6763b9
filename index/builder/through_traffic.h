#pragma once

#include "core/base/cancellation.h"
#include "index/network/network_data.h"

namespace vicinity::index {

/// The graph with copies of some nodes, so that a trip uses local edges only to get from its start
/// to the open roads, and from those to its end. `arrivals` has the edge that leads to each node,
/// or nothing for a node that stands for a whole vertex, which no local edge may touch. `is_local`
/// is by directed edge.
TurnGraph bar_through_traffic(TurnGraph graph,
                              std::span<const std::optional<DirectedEdge>> arrivals,
                              const std::vector<bool>& is_local, Cancellation& cancellation);

}  // namespace vicinity::index

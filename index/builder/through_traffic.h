#pragma once

#include "index/builder/turn_expansion.h"

namespace vicinity::index {

/// The graph with copies of some nodes, so that a trip uses local edges only to get from its start
/// to the open roads, and from those to its end. `is_local` is by directed edge.
TurnGraph bar_through_traffic(ExpandedGraph expanded, const std::vector<bool>& is_local,
                              Cancellation& cancellation);

}  // namespace vicinity::index

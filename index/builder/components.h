#pragma once

#include <cstdint>
#include <vector>

#include "index/network/road_network.h"

namespace vicinity::index {

/// For each vertex, how many vertices its strongly connected component has.
std::vector<std::uint32_t> strong_component_sizes(const CsrArray<RoadNetwork::Arc>& arcs);

}  // namespace vicinity::index

// Estimates of how much lies within a distance of a point.
#pragma once

#include "index/network/road_network.h"
#include "index/table/table_index.h"

namespace vicinity::planner {

/// The share of the table's bounding box that a disc of this radius covers.
double share_of_disc(const index::TableIndex& table, double radius);

/// The share of the network that lies within this cost.
double share_of_network(const index::RoadNetwork& network, double cost);

}  // namespace vicinity::planner

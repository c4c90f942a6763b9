#pragma once

#include "index/network/road_network.h"
#include "search/common/workspace.h"

namespace vicinity::search {

/// A valid polygon or multi-polygon around the origin, which must have its point, and around the
/// roads that a search in `direction` reaches within `limit`. The area for a higher limit covers
/// it.
/// @throws Error `too_large`
Geometry isochrone_area(const index::RoadNetwork& network, const index::TripEnd& origin, Cost limit,
                        index::Direction direction, SearchContext context);

}  // namespace vicinity::search

#pragma once

#include <vector>

#include "index/hierarchy/hierarchy.h"
#include "index/network/road_network.h"
#include "search/common/workspace.h"

namespace vicinity::search {

/// Part of an edge, in the direction of travel, with the cost from the origin to each of its ends.
struct RouteSegment {
    EdgeId edge;
    double from = 0;
    double to = 0;
    Cost start;
    Cost end;
};

/// The segments of a shortest path, in order. Each starts at the cost where the one before it
/// ended, so it includes the turn onto it, and the first and last include the gaps. It is empty if
/// there is no path, or if the path has neither length nor cost.
std::vector<RouteSegment> route(const index::RoadNetwork& network,
                                const index::Hierarchy& hierarchy, const index::TripEnd& from,
                                const index::TripEnd& to, SearchContext context);

/// Where a search in `direction` from the origin reaches the shape at the least cost; nothing if it
/// has no way in.
std::optional<index::TripEnd> cheapest_end(const index::RoadNetwork& network,
                                           const index::Hierarchy& hierarchy,
                                           const index::TripEnd& origin, index::Direction direction,
                                           const Shape& shape, SearchContext context);

/// Every piece of road within `limit` (inclusive) of the origin, once, in no particular order. Each
/// runs the way that the search went, which in reverse is against the direction of travel.
std::vector<RouteSegment> reached_roads(const index::RoadNetwork& network,
                                        const index::TripEnd& origin, Cost limit,
                                        index::Direction direction, SearchContext context);

/// Those of a forward search, in order of starting cost.
std::vector<RouteSegment> isochrone(const index::RoadNetwork& network, const index::TripEnd& origin,
                                    Cost limit, SearchContext context);

}  // namespace vicinity::search

#pragma once

#include "search/location/location.h"

namespace vicinity::search {

/// Two boxes around the convex hull of all the sites, in which an unconstrained optimum lies. If
/// the sites spread over too much of the sphere to have a hull, the boxes cover all of it.
struct Hull {
    explicit Hull(const LocationQuery& query);

    Box coordinates;     ///< On the sphere, always the whole of it.
    BoundingBox bounds;  ///< Around the vectors.
};

}  // namespace vicinity::search

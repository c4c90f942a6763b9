#pragma once

#include <map>

#include "core/types/geometry.h"

namespace vicinity {

/// Maps geometries to a plane in metres and back, for those of GEOS's operations that compare
/// distances and choose among existing vertices. It leaves planar geometries as they are.
///
/// The map is equirectangular, which only scales each axis. So a polygon's edges stay straight, and
/// what is inside it stays inside. Its scale is true at the latitude of the box that is nearest to
/// the equator and too large elsewhere, so a tolerance is never exceeded on the ground.
class LocalPlane {
public:
    /// For geometries whose vertices are among those of `all`.
    explicit LocalPlane(const Geometry& all);

    Geometry flatten(Geometry geometry);

    /// A vertex that `flatten` produced gets its own coordinates back, without rounding.
    Geometry restore(Geometry geometry) const;

private:
    Space space_;
    Point scale_{1, 1};
    bool crosses_antimeridian_ = false;  // Then western longitudes are taken to be above 180.
    std::map<std::pair<double, double>, Point> originals_;
};

}  // namespace vicinity

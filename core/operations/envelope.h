#pragma once

#include "core/types/geometry.h"

namespace vicinity {

/// The box as a polygon that runs clockwise from its south-west corner. If it has no area, it is a
/// line or a point instead. It must not be empty.
Geometry box_as_geometry(const Box& box, Space space);

/// A box that holds every point within `distance` of the geometry, as a polygon. A negative
/// distance shrinks the geometry's box, perhaps to nothing. On the sphere, the result stops at the
/// poles, and is two polygons if it reaches across longitude 180.
Geometry expanded_box(const Geometry& geometry, double distance);

}  // namespace vicinity

#pragma once

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

/// The collection of the pieces into which `blade` cuts the geometry. A line is cut by lines, by
/// the rings of polygons, and by the points that are within `touching_distance` of it. A polygon is
/// cut by lines.
/// @throws Error `invalid_argument` for any other pair, or if a blade runs along a line.
Geometry split_by(const Geometry& geometry, const Geometry& blade, Cancellation& cancellation);

}  // namespace vicinity

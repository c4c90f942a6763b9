// Operations that drop or move vertices, within a tolerance. On the sphere that is in metres.
#pragma once

#include <optional>

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

/// Drops the vertices that lie within `tolerance` (inclusive) of what remains. A line that shrinks
/// to one point and a ring that has no area left are dropped too. Nothing if no part remains.
std::optional<Geometry> simplify(const Geometry& geometry, double tolerance,
                                 Cancellation& cancellation);

/// The same, but every part remains, and no line or ring comes to cross another of this geometry.
Geometry simplify_preserving_topology(const Geometry& geometry, double tolerance);

/// Rounds the coordinates of planar polygons to whole numbers, by snap rounding. They may be
/// invalid. The result is a valid multi-polygon, without the parts that have collapsed.
Geometry round_polygons(const Geometry& polygons);

/// Moves its vertices onto those of `target` that are within `tolerance`, and bends its segments to
/// pass through those that are.
Geometry snap_to(const Geometry& geometry, const Geometry& target, double tolerance);

/// A polygon that covers the geometry, and whose vertices are among the geometry's. A `ratio` of 1
/// gives the convex hull, and 0 the most concave one. It is a line or a point if there is no area.
Geometry concave_hull(const Geometry& geometry, double ratio, bool allows_holes);

}  // namespace vicinity

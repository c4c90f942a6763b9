#pragma once

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

/// A free choice. The polygon falls short of its circle by at most 1 - cos(pi / 64), or 0.12%.
inline constexpr int default_circle_sides = 64;

/// The area within `radius` of the geometry, as ST_Buffer gives it. A negative radius shrinks
/// polygons. A circle is approximated by `circle_sides`, a multiple of 4, or by more near a pole.
/// On the sphere the radius is in metres, and the result is split at the antimeridian and may
/// contain a pole.
Geometry buffer(const Geometry& geometry, double radius, Cancellation& cancellation,
                int circle_sides = default_circle_sides);

/// The area inside a ring on the sphere, split at the antimeridian. The ring must enclose at most a
/// hemisphere, and have at least one vertex. It is closed implicitly.
Geometry fill_ring(const std::vector<Vector>& vertices);

}  // namespace vicinity

// Overlays of geometries, and other shapes that GEOS derives. On the sphere, a polygon's edges
// are straight in longitude and latitude, and a line's are great-circle arcs. Each function throws
// Error `invalid_argument` if its arguments lie in different spaces.
#pragma once

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

/// While it lives, the GEOS operations on this thread call the Cancellation's `check`, so that a
/// long one can be stopped.
class GeosCancellationScope {
public:
    explicit GeosCancellationScope(Cancellation& cancellation);
    ~GeosCancellationScope();
    GeosCancellationScope(const GeosCancellationScope&) = delete;
    GeosCancellationScope& operator=(const GeosCancellationScope&) = delete;

private:
    Cancellation* outer_;
};

Geometry intersection(const Geometry& a, const Geometry& b);

/// The part of `a` that is outside `b`, including its boundary.
Geometry difference(const Geometry& a, const Geometry& b);

/// What lies in just one of the two, including its boundary.
Geometry symmetric_difference(const Geometry& a, const Geometry& b);

/// The union of a collection's members.
Geometry dissolve(const Geometry& collection);

/// The polygons that a collection of lines encloses, nested rings being holes; maybe empty.
/// Their segments become the polygons' edges.
Geometry enclosed_area(const Geometry& lines);

/// A polygon or a multi-polygon as it is, if it is valid. Otherwise it is the area that its outer
/// rings enclose, each part once, less that of its holes. Where that has collapsed, it is lines.
Geometry repaired(Geometry polygons);

Geometry convex_hull(const Geometry& geometry);

/// A point on a line, or inside a polygon. The geometry must not be empty.
Point point_on(const Geometry& geometry);

}  // namespace vicinity

// Lengths, areas and centroids: in metres on the sphere, where a line's segments are great-circle
// arcs and a polygon's edges are straight in longitude and latitude.
#pragma once

#include <span>

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

double length(std::span<const Point> line, Space space);

/// The total length of its lines. Polygons count as zero.
double length(const Geometry& geometry);

/// The total length of its polygons' rings.
double perimeter(const Geometry& geometry);

/// Positive if the ring runs anticlockwise, and negative if it runs clockwise.
double ring_area(const std::vector<Point>& ring, Space space);

/// This and the centroid are those of its polygons once they are repaired.
double area(const Geometry& geometry);

/// The centre of mass of its parts of the highest dimension. It is empty if the geometry is.
Geometry centroid(const Geometry& geometry, Cancellation& cancellation);

/// Divides an edge that is straight in longitude and latitude into equal pieces that span at most
/// `degrees`, and calls `visit` with the two ends of each.
template <class Visit>
void for_each_piece(Point a, Point b, double degrees, const Visit& visit) {
    const double span = std::max(std::abs(b.x - a.x), std::abs(b.y - a.y));
    const int pieces = std::max(1, static_cast<int>(std::ceil(span / degrees)));
    Point start = a;
    for (int i = 1; i <= pieces; ++i) {
        const double t = static_cast<double>(i) / pieces;
        const Point end = i == pieces ? b : Point{a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
        visit(start, end);
        start = end;
    }
}

}  // namespace vicinity

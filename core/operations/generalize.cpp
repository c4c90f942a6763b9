#include "core/operations/generalize.h"

#include "core/operations/local_plane.h"
#include "core/spatial/geos.h"
#include "core/spatial/topology.h"

namespace vicinity {
namespace {

/// The Douglas-Peucker algorithm. `offset(vertex, first, last)` is how far a vertex lies from the
/// segment between two others. Invariant: the two ends of each pending span are kept, and a vertex
/// that is neither kept nor inside a pending span is within the tolerance of the result. It ends
/// because a span is only ever replaced by two shorter ones.
std::vector<Point> douglas_peucker(const std::vector<Point>& points, double tolerance,
                                   const auto& offset, Cancellation& cancellation) {
    std::vector<Point> kept{points.front()};
    std::size_t first = 0;
    std::vector<std::size_t> span_ends{points.size() - 1};  // The next span's is last.
    while (!span_ends.empty()) {
        const std::size_t last = span_ends.back();
        std::size_t farthest = last;
        double max_offset = tolerance;
        for (std::size_t vertex = first + 1; vertex < last; ++vertex) {
            cancellation.poll();
            if (const double own = offset(vertex, first, last); own > max_offset) {
                farthest = vertex;
                max_offset = own;
            }
        }
        if (farthest == last) {
            kept.push_back(points[last]);
            first = last;
            span_ends.pop_back();
        } else {
            span_ends.push_back(farthest);
        }
    }
    return kept;
}

/// On a plane. It is exactly 0 for a point on the segment whose coordinates are small integers.
double offset_from_segment(Point point, Point from, Point to) {
    const Vector along{to.x - from.x, to.y - from.y};
    const Vector ahead{point.x - from.x, point.y - from.y};
    if (dot(ahead, along) <= 0) return norm(ahead);
    if (dot(ahead, along) >= squared_norm(along)) return norm(ahead - along);
    return std::abs(cross(along, ahead).z) / norm(along);
}

std::vector<Point> simplify_path(const std::vector<Point>& points, Space space, bool is_ring,
                                 double tolerance, Cancellation& cancellation) {
    if (space == Space::sphere && !is_ring) {
        std::vector<Vector> vectors(points.size());
        std::ranges::transform(points, vectors.begin(),
                               [](Point point) { return to_vector(point, Space::sphere); });
        const auto from_arc = [&](std::size_t vertex, std::size_t first, std::size_t last) {
            const Vector own = vectors[vertex];
            return distance(own, nearest_on_segment(own, vectors[first], vectors[last], space),
                            space);
        };
        return douglas_peucker(points, tolerance, from_arc, cancellation);
    }
    // A ring's edge is straight in longitude and latitude, so it is measured on a flat map whose
    // scale is true at the vertex.
    std::vector<double> widths(points.size(), 1);
    if (space == Space::sphere) {
        tolerance /= earth_radius * radians_per_degree;
        std::ranges::transform(points, widths.begin(),
                               [](Point point) { return std::cos(point.y * radians_per_degree); });
    }
    const auto from_edge = [&](std::size_t vertex, std::size_t first, std::size_t last) {
        const auto flat = [&](std::size_t i) {
            return Point{points[i].x * widths[vertex], points[i].y};
        };
        return offset_from_segment(flat(vertex), flat(first), flat(last));
    };
    return douglas_peucker(points, tolerance, from_edge, cancellation);
}

/// Runs `operation(geos, shape)` on the geometry's LocalPlane.
Geometry on_local_plane(const Geometry& geometry, const auto& operation) {
    LocalPlane plane(geometry);
    const Geos geos;
    const Geos::Handle result = geos.own(operation(geos, plane.flatten(geometry)));
    return plane.restore(geos.convert_back(result.get(), Space::plane));
}

}  // namespace

std::optional<Geometry> simplify(const Geometry& geometry, double tolerance,
                                 Cancellation& cancellation) {
    if (geometry.empty() || geometry.type == GeometryType::point) return geometry;
    Geometry result{geometry.type, geometry.space};
    if (geometry.type == GeometryType::line) {
        result.points =
            simplify_path(geometry.points, geometry.space, false, tolerance, cancellation);
        if (result.points.size() == 2 && result.points[0] == result.points[1]) return std::nullopt;
    } else if (geometry.type == GeometryType::polygon) {
        for (const Geometry& ring : geometry.parts) {
            auto kept = simplify_path(ring.points, geometry.space, true, tolerance, cancellation);
            if (kept.size() >= 4) result.parts.push_back(make_line(std::move(kept), ring.space));
            if (result.parts.empty()) break;  // Holes cannot outlast the outer ring.
        }
    } else {
        for (const Geometry& part : geometry.parts) {
            auto kept = simplify(part, tolerance, cancellation);
            if (kept && !kept->empty()) result.parts.push_back(std::move(*kept));
        }
    }
    return result.empty() ? std::nullopt : std::optional(std::move(result));
}

Geometry simplify_preserving_topology(const Geometry& geometry, double tolerance) {
    if (geometry.empty()) return geometry;
    return on_local_plane(geometry, [tolerance](const Geos& geos, const Geometry& flat) {
        return GEOSTopologyPreserveSimplify_r(geos.context(), geos.build(flat).get(), tolerance);
    });
}

Geometry round_polygons(const Geometry& polygons) {
    const Geos geos;
    const Geos::Handle valid = geos.build(polygons_of(repaired(polygons)));
    const Geos::Handle rounded =
        geos.own(GEOSGeom_setPrecision_r(geos.context(), valid.get(), 1, 0));
    return polygons_of(geos.convert_back(rounded.get(), Space::plane));
}

Geometry snap_to(const Geometry& geometry, const Geometry& target, double tolerance) {
    if (geometry.empty() || target.empty()) return geometry;
    LocalPlane plane({GeometryType::collection, geometry.space, {}, {geometry, target}});
    const Geos geos;
    const Geos::Handle fixed = geos.build(plane.flatten(target));
    const Geos::Handle moved = geos.own(GEOSSnap_r(
        geos.context(), geos.build(plane.flatten(geometry)).get(), fixed.get(), tolerance));
    return plane.restore(geos.convert_back(moved.get(), Space::plane));
}

Geometry concave_hull(const Geometry& geometry, double ratio, bool allows_holes) {
    if (geometry.empty()) return {GeometryType::polygon, geometry.space};
    return on_local_plane(geometry, [=](const Geos& geos, const Geometry& flat) {
        const unsigned holes = allows_holes ? 1 : 0;
        // A hull of a polygon's vertices alone might cut across the polygon.
        if (multi_type(flat.type) == GeometryType::multi_polygon) {
            if (const Geometry valid = repaired(flat);
                multi_type(valid.type) == GeometryType::multi_polygon && !valid.empty()) {
                return GEOSConcaveHullOfPolygons_r(geos.context(), geos.build(valid).get(), ratio,
                                                   0, holes);
            }
        }
        return GEOSConcaveHull_r(geos.context(), geos.build(flat).get(), ratio, holes);
    });
}

}  // namespace vicinity

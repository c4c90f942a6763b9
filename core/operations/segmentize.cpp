#include "core/operations/segmentize.h"

#include "core/base/error.h"

namespace vicinity {
namespace {

/// At 16 bytes each, these nearly fill SQLite's largest value, of 1e9 bytes.
constexpr double max_segmentized_vertices = 60e6;

/// A segment of a line or a ring. Only a line's on the sphere is not straight in its coordinates.
struct Stretch {
    Point from;
    Point to;
    Space space;
    bool is_ring;

    /// On a ring of the sphere, equal steps in degrees are longest nearest to the equator. This is
    /// the length that it would have if all were as long as that.
    double length() const {
        if (space == Space::plane || !is_ring) return distance(from, to, space);
        const double latitude = std::clamp(0.0, std::min(from.y, to.y), std::max(from.y, to.y));
        const double width = (to.x - from.x) * std::cos(latitude * radians_per_degree);
        return std::hypot(width, to.y - from.y) * radians_per_degree * earth_radius;
    }

    Point at(double fraction) const {
        if (space == Space::plane || is_ring) {
            return {from.x + (to.x - from.x) * fraction, from.y + (to.y - from.y) * fraction};
        }
        return to_point(interpolate(to_vector(from, space), to_vector(to, space), fraction, space),
                        space);
    }
};

struct Segmentizer {
    double max_length;
    Cancellation& cancellation;
    double vertices = 0;

    Geometry divide(const Geometry& geometry, bool is_ring) {
        Geometry result{geometry.type, geometry.space};
        for (const Point point : geometry.points) {
            if (!result.points.empty()) {
                add_between({result.points.back(), point, geometry.space, is_ring}, result.points);
            }
            result.points.push_back(point);
        }
        for (const Geometry& part : geometry.parts) {
            result.parts.push_back(divide(part, geometry.type == GeometryType::polygon));
        }
        return result;
    }

    void add_between(const Stretch& stretch, std::vector<Point>& points) {
        const double pieces = std::ceil(stretch.length() / max_length);
        vertices += pieces;
        if (vertices > max_segmentized_vertices) {
            throw Error(ErrorCode::too_large, "segments of {} would need over {:.0f} vertices",
                        max_length, max_segmentized_vertices);
        }
        for (int piece = 1; piece < pieces; ++piece) {
            cancellation.poll();
            points.push_back(stretch.at(piece / pieces));
        }
    }
};

}  // namespace

Geometry segmentize(const Geometry& geometry, double max_length, Cancellation& cancellation) {
    return Segmentizer{max_length, cancellation}.divide(geometry, false);
}

}  // namespace vicinity

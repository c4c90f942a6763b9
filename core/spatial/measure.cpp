#include "core/spatial/measure.h"

#include "core/spatial/great_circle.h"
#include "core/spatial/topology.h"

namespace vicinity {
namespace {

struct Moment {
    Vector sum;
    double mass = 0;

    void add(Vector centre, double weight) {
        sum = sum + centre * weight;
        mass += weight;
    }
};

/// Adds a fan of signed triangles from the ring's first vertex. `sign` is -1 for a hole.
void add_ring(Moment& moment, const std::vector<Point>& ring, Space space, double sign,
              Cancellation& cancellation) {
    const Vector apex = to_vector(ring.front(), space);
    if (ring_area(ring, space) < 0) sign = -sign;
    // Within 10 km of the apex, a triangle's centre is that of its corners to under a centimetre.
    const bool is_small = std::ranges::all_of(
        ring, [&](Point point) { return norm(to_vector(point, space) - apex) < 10'000; });
    const auto add_triangle = [&](Point from, Point to) {
        const Vector a = to_vector(from, space);
        const Vector b = to_vector(to, space);
        const Vector vector_area = cross(a - apex, b - apex) * (sign / 2);
        const Vector centre = (apex + a + b) * (1.0 / 3);
        if (space == Space::plane) return moment.add(centre, vector_area.z);
        // On the sphere, the sum is the integral of the outward unit vector over the region. For a
        // large ring that is its vector area, to which each arc adds the sliver above its chord.
        // For a small one, rounding would tilt the vector area too much.
        const double sliver = squared_norm(b - a) / (12 * earth_radius * earth_radius);
        moment.sum =
            moment.sum + (is_small ? centre * (dot(vector_area, centre) / squared_norm(centre))
                                   : vector_area + cross(a, b - a) * (sign * sliver));
        moment.mass = norm(moment.sum);
    };
    for (std::size_t i = 1; i < ring.size(); ++i) {
        cancellation.poll();
        for_each_piece(ring[i - 1], ring[i], space == Space::plane ? infinity : 0.01, add_triangle);
    }
}

/// Adds each segment of a line or a ring at its middle, and each vertex.
void add_path(Moment& lines, Moment& vertices, const std::vector<Point>& points, Space space,
              bool is_ring) {
    const auto add_segment = [&](Point from, Point to) {
        const Vector a = to_vector(from, space);
        const Vector b = to_vector(to, space);
        lines.add(interpolate(a, b, 0.5, space), norm(a - b));
    };
    for (std::size_t i = 0; i < points.size(); ++i) {
        vertices.add(to_vector(points[i], space), 1);
        if (i == 0) continue;
        for_each_piece(points[i - 1], points[i], is_ring && space == Space::sphere ? 0.5 : infinity,
                       add_segment);
    }
}

/// Calls `visit` with each ring of its polygons, once they are repaired, and whether it is a hole.
void for_each_valid_ring(const Geometry& geometry, const auto& visit) {
    if (geometry.type == GeometryType::collection) {
        for (const Geometry& part : geometry.parts) for_each_valid_ring(part, visit);
    } else if (geometry.type == GeometryType::polygon ||
               geometry.type == GeometryType::multi_polygon) {
        repaired(geometry).for_each_simple([&](const Geometry& part) {
            for (const Geometry& ring : part.parts) visit(ring.points, &ring != part.parts.data());
        });
    }
}

}  // namespace

double length(std::span<const Point> line, Space space) {
    double sum = 0;
    for (std::size_t i = 1; i < line.size(); ++i) {
        sum += space == Space::sphere ? arc_length(line[i - 1], line[i])
                                      : distance(line[i - 1], line[i], space);
    }
    return sum;
}

double length(const Geometry& geometry) {
    double sum = 0;
    geometry.for_each_simple([&](const Geometry& part) { sum += length(part.points, part.space); });
    return sum;
}

double perimeter(const Geometry& geometry) {
    const Space space = geometry.space;
    // An arc across this many degrees is as long as the edge that it spans, to 1 part in 1e7.
    const double degrees = space == Space::sphere ? 0.05 : infinity;
    double sum = 0;
    const auto add = [&](Point from, Point to) { sum += distance(from, to, space); };
    geometry.for_each_simple([&](const Geometry& part) {
        for (const Geometry& ring : part.parts) {
            for (std::size_t i = 1; i < ring.points.size(); ++i) {
                for_each_piece(ring.points[i - 1], ring.points[i], degrees, add);
            }
        }
    });
    return sum;
}

// The trapezoid form of the shoelace formula. On the sphere, sin(latitude) takes the role of y.
// Boost.Geometry's spherical area would take the edges for great-circle arcs.
double ring_area(const std::vector<Point>& ring, Space space) {
    double sum = 0;
    const Point origin = ring.front();
    for (std::size_t i = 1; i < ring.size(); ++i) {
        const Point a = ring[i - 1];
        const Point b = ring[i];
        if (space == Space::plane) {
            sum += (a.x - b.x) * ((a.y + b.y) / 2 - origin.y);
            continue;
        }
        // The mean of sin(latitude) along the edge, in closed form.
        const double half = (b.y - a.y) / 2 * radians_per_degree;
        const double mean = std::sin((a.y + b.y) / 2 * radians_per_degree) *
                            (half == 0 ? 1 : std::sin(half) / half);
        sum += (a.x - b.x) * radians_per_degree * (mean - std::sin(origin.y * radians_per_degree));
    }
    return space == Space::plane ? sum : sum * earth_radius * earth_radius;
}

double area(const Geometry& geometry) {
    double sum = 0;
    for_each_valid_ring(geometry, [&](const std::vector<Point>& ring, bool is_hole) {
        sum += std::abs(ring_area(ring, geometry.space)) * (is_hole ? -1 : 1);
    });
    return sum;
}

Geometry centroid(const Geometry& geometry, Cancellation& cancellation) {
    const Space space = geometry.space;
    if (geometry.type == GeometryType::point) return geometry;
    Moment areas;
    Moment lines;
    Moment points;
    for_each_valid_ring(geometry, [&](const std::vector<Point>& ring, bool is_hole) {
        add_ring(areas, ring, space, is_hole ? -1 : 1, cancellation);
    });
    geometry.for_each_simple([&](const Geometry& part) {
        add_path(lines, points, part.points, space, false);
        for (const Geometry& ring : part.parts) add_path(lines, points, ring.points, space, true);
    });
    for (const Moment& moment : {areas, lines, points}) {
        if (moment.mass > 0) {
            return make_point(to_point(moment.sum * (1 / moment.mass), space), space);
        }
    }
    return {GeometryType::point, space};
}

}  // namespace vicinity

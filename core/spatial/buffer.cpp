// GEOS buffers only on a plane, so a geometry on the sphere is buffered in one of two ways.
//
// - A small line or polygon, far from the poles and the antimeridian, is mapped to a plane by an
//   azimuthal equidistant projection about its centre, buffered by GEOS, and mapped back.
// - For anything else we build the Minkowski sum from pieces: a disc around each vertex, and a band
//   along each edge. Each piece is computed with vectors on the sphere and becomes a polygon in
//   longitude and latitude. GEOS then unites the pieces with the geometry's interior or, for a
//   negative radius, subtracts them from it.
//
// Both first add vertices to long edges, since a line's edges are great-circle arcs and a polygon's
// are straight in longitude and latitude, and neither stays straight when it is mapped.
#include "core/spatial/buffer.h"

#include "core/base/assert.h"
#include "core/spatial/antimeridian.h"
#include "core/spatial/geos.h"
#include "core/spatial/great_circle.h"
#include "core/spatial/measure.h"
#include "core/spatial/topology.h"

namespace vicinity {
namespace {

constexpr Space sphere = Space::sphere;
constexpr double half_circumference = std::numbers::pi * earth_radius;

/// In metres from the projection's centre. At an angle t from it the scale is wrong by t^2 / 6,
/// which is here less than 1 in 20,000.
constexpr double max_local_extent = 100'000;

Geometry world() {
    return make_envelope({-180, -90}, {180, 90}, sphere);
}

/// Adds the path to `lines`, split in two if it is closed. Returns whether it was closed.
bool add_as_open_lines(Geometry& lines, const std::vector<Point>& points) {
    const auto second = std::ranges::find_if(points, [&](Point one) { return one != points[0]; });
    const bool is_loop = second != points.end() && points.front() == points.back();
    if (is_loop) lines.parts.push_back(make_line({points.begin(), second + 1}, lines.space));
    lines.parts.push_back(
        make_line({is_loop ? second : points.begin(), points.end()}, lines.space));
    return is_loop;
}

/// GEOS takes time that grows with the square of the number of lines that meet, or of parts that
/// overlap. So a geometry is cut into pieces of at most this many segments. If it has more lines
/// than that, or on average more than `max_crowding` pieces share a place, each piece is buffered
/// by itself and the results are united. Both numbers are free choices.
constexpr std::size_t max_buffered_at_once = 64;
constexpr double max_crowding = 4;

Geometry geos_buffer_at_once(const Geometry& geometry, double radius, int circle_sides) {
    const Geos geos;
    const auto result = geos.own(
        GEOSBuffer_r(geos.context(), geos.convert(geometry).get(), radius, circle_sides / 4));
    return geos.convert_back(result.get(), geometry.space);
}

/// A collection of its points, its polygons, and its lines in pieces.
Geometry pieces_of(const Geometry& geometry) {
    Geometry pieces{GeometryType::collection, geometry.space};
    geometry.for_each_simple([&pieces](const Geometry& part) {
        if (part.type != GeometryType::line) return pieces.parts.push_back(part);
        const std::span<const Point> points = part.points;
        for (std::size_t first = 0; first + 1 < points.size(); first += max_buffered_at_once) {
            const auto piece =
                points.subspan(first, std::min(max_buffered_at_once + 1, points.size() - first));
            add_as_open_lines(pieces, {piece.begin(), piece.end()});
        }
    });
    return pieces;
}

/// How many pieces pass through a cell that one of them passes through, on average. The cells are
/// as wide as a buffer, or as a quarter of the mean segment if that is more.
double crowding_of(const Geometry& pieces, double radius) {
    double length = 0;
    double segments = 1;
    pieces.for_each_path([&](const std::vector<Point>& path) {
        for (std::size_t i = 1; i < path.size(); ++i, ++segments) {
            length += distance(path[i - 1], path[i], Space::plane);
        }
    });
    const double size = std::max(2 * radius, length / segments / 4);
    std::vector<std::pair<double, double>> cells;
    pieces.for_each_path([&](const std::vector<Point>& path) {
        const std::size_t known = cells.size();
        for (std::size_t i = 0; i < path.size(); ++i) {
            const Point from = path[i == 0 ? 0 : i - 1];
            const auto steps =
                static_cast<std::size_t>(distance(from, path[i], Space::plane) / size) + 1;
            for (std::size_t step = 1; step <= steps; ++step) {
                const double share = static_cast<double>(step) / static_cast<double>(steps);
                const std::pair cell(std::floor(std::lerp(from.x, path[i].x, share) / size),
                                     std::floor(std::lerp(from.y, path[i].y, share) / size));
                if (cells.size() == known || cells.back() != cell) cells.push_back(cell);
            }
        }
    });
    std::ranges::sort(cells);
    double pairs = 0;
    for (auto run = cells.begin(); run != cells.end();) {
        const auto count = std::upper_bound(run, cells.end(), *run) - run;
        pairs += static_cast<double>(count * count);
        run += count;
    }
    return pairs / static_cast<double>(cells.size());
}

Geometry geos_buffer(const Geometry& geometry, double radius, int circle_sides) {
    std::size_t size = 0;
    std::size_t lines = 0;
    geometry.for_each_simple([&](const Geometry& part) {
        const bool is_line = part.type == GeometryType::line && !part.empty();
        size += is_line ? part.points.size() - 1 : 1;
        lines += is_line ? 1 : 0;
    });
    if (radius > 0 && size > max_buffered_at_once) {
        Geometry pieces = pieces_of(geometry);
        if (lines > max_buffered_at_once || crowding_of(pieces, radius) > max_crowding) {
            for (Geometry& piece : pieces.parts)
                piece = geos_buffer_at_once(piece, radius, circle_sides);
            return dissolve(pieces);
        }
    }
    return geos_buffer_at_once(geometry, radius, circle_sides);
}

/// GEOS 3.11 misjudges the inner side of a ring: a closed line gets a false hole, and a polygon or
/// its hole may vanish. So a ring whose inner side matters is buffered as open lines, and the
/// result is added to the polygon or, for a negative radius, subtracted from it. A buffer of radius
/// 0 keeps only the polygons of a geometry.
Geometry planar_buffer(const Geometry& geometry, double radius, int circle_sides) {
    if (radius == 0) return geos_buffer(geometry, 0, circle_sides);
    Geometry lines{GeometryType::multi_line, geometry.space};
    if (radius < 0) {
        const Geometry whole = geos_buffer(geometry, 0, circle_sides);
        whole.for_each_simple([&](const Geometry& part) {
            for (const Geometry& ring : part.parts) add_as_open_lines(lines, ring.points);
        });
        return lines.empty() ? whole : difference(whole, geos_buffer(lines, -radius, circle_sides));
    }
    Geometry rest{GeometryType::collection, geometry.space};
    Geometry with_holes{GeometryType::collection, geometry.space};
    bool has_inner_side = false;
    geometry.for_each_simple([&](const Geometry& part) {
        if (part.type == GeometryType::line) {
            has_inner_side = add_as_open_lines(lines, part.points) || has_inner_side;
            return;
        }
        if (part.parts.size() <= 1) return rest.parts.push_back(part);
        has_inner_side = true;
        with_holes.parts.push_back(part);
        for (const Geometry& ring : part.parts) add_as_open_lines(lines, ring.points);
    });
    if (!has_inner_side) return geos_buffer(geometry, radius, circle_sides);
    return dissolve(
        {GeometryType::collection,
         geometry.space,
         {},
         {geos_buffer(lines, radius, circle_sides), geos_buffer(rest, radius, circle_sides),
          geos_buffer(with_holes, 0, circle_sides)}});
}

}  // namespace

Geometry fill_ring(const std::vector<Vector>& vertices) {
    VICINITY_ASSERT(!vertices.empty());
    // Longitudes are unwrapped: each is shifted by whole turns to lie within 180 of the last.
    std::vector<Point> ring;
    double sum_of_z = 0;
    for (std::size_t i = 0; i <= vertices.size(); ++i) {
        const Vector vertex = vertices[i % vertices.size()];
        Point point = to_point(vertex, sphere);
        if (!ring.empty()) point.x += 360 * std::round((ring.back().x - point.x) / 360);
        ring.push_back(point);
        sum_of_z += vertex.z;
    }
    if (ring.back() != ring.front()) {
        // The longitudes have gained a whole turn, so the ring encloses the nearer pole.
        const double pole = std::copysign(90.0, sum_of_z);
        ring.insert(ring.end(), {{ring.back().x, pole}, {ring.front().x, pole}, ring.front()});
    }
    return wrap_polygons({GeometryType::polygon, sphere, {}, {make_line(std::move(ring), sphere)}});
}

namespace {

/// A spherical cap. One larger than a hemisphere is the complement of the cap at the antipode.
Geometry disc(Vector centre, double radius, int circle_sides) {
    if (radius >= half_circumference) return world();
    if (radius > half_circumference / 2) {
        return difference(world(), disc(centre * -1, half_circumference - radius, circle_sides));
    }
    // Near a pole, edges that are straight in longitude and latitude bend strongly.
    const double to_pole =
        earth_radius * std::acos(std::min(1.0, std::abs(centre.z) / earth_radius));
    const int vertex_count =
        radius > to_pole / 10 ? std::max(16 * default_circle_sides, circle_sides) : circle_sides;
    const Frame frame = frame_at(centre, sphere);
    std::vector<Vector> vertices;
    for (int i = 0; i < vertex_count; ++i) {
        const double angle = 2 * std::numbers::pi * i / vertex_count;
        const Vector outward = frame.east * std::cos(angle) + frame.north * std::sin(angle);
        vertices.push_back(travel(centre, outward * radius, sphere));
    }
    return fill_ring(vertices);
}

/// The area within `radius` to the left and right of a short arc, without end caps. Its half-width
/// is kept just under a quarter of the circumference, where its two ends would meet.
Geometry band(Vector a, Vector b, double radius) {
    constexpr int end_vertices = 64;  // A free choice, for each of its two ends.
    const Vector normal = cross(a, b - a);
    const Vector left = normal * (std::min(radius, 0.499 * half_circumference) / norm(normal));
    std::vector<Vector> vertices(2 * end_vertices);
    for (int i = 0; i < end_vertices; ++i) {
        const Vector sideways = left * (2.0 * i / (end_vertices - 1) - 1);
        vertices[i] = travel(a, sideways, sphere);
        vertices[end_vertices + i] = travel(b, sideways * -1, sphere);
    }
    return fill_ring(vertices);
}

/// Adds vertices until it no longer matters how the edges bend: every 5 km on a line, and every
/// 0.05 degrees, which is about as far, on a ring. The spacing is a free choice that trades
/// accuracy for time.
Geometry densified(const Geometry& geometry, bool is_ring = false) {
    Geometry dense{geometry.type, geometry.space};
    for (const Point point : geometry.points) {
        if (dense.points.empty()) {
            dense.points.push_back(point);
        } else if (const Point last = dense.points.back(); is_ring) {
            for_each_piece(last, point, 0.05,
                           [&](Point, Point end) { dense.points.push_back(end); });
        } else {
            append_points_between(last, point, 5000, dense.points);
            dense.points.push_back(point);
        }
    }
    for (const Geometry& part : geometry.parts) {
        dense.parts.push_back(densified(part, geometry.type == GeometryType::polygon));
    }
    return dense;
}

/// Buffers in an azimuthal equidistant projection. Returns nothing if the result would be large, or
/// near a pole or the antimeridian. Up to latitude 75, 100 km is under 4 degrees of longitude, so
/// the result cannot cross the antimeridian from within 175 degrees.
std::optional<Geometry> local_buffer(Geometry geometry, double radius, int circle_sides) {
    const Box box = geometry.bounds();
    const Point middle = box.centre();
    const double degrees = std::hypot(box.high.x - box.low.x, box.high.y - box.low.y) / 2;
    const double extent = degrees * radians_per_degree * earth_radius + std::abs(radius);
    if (extent > max_local_extent || std::abs(middle.y) > 75 || std::abs(middle.x) > 175) {
        return std::nullopt;
    }
    const Vector centre = to_vector(middle, sphere);
    const Frame frame = frame_at(centre, sphere);
    geometry.transform([&](Point& point) {
        const Vector vector = to_vector(point, sphere);
        const Vector offset = heading(centre, vector, sphere) * distance(centre, vector, sphere);
        point = {dot(offset, frame.east), dot(offset, frame.north)};
    });
    geometry.space = Space::plane;
    Geometry result = planar_buffer(geometry, radius, circle_sides);
    result.space = sphere;
    result.transform([&](Point& point) {
        point =
            to_point(travel(centre, frame.east * point.x + frame.north * point.y, sphere), sphere);
    });
    return result;
}

}  // namespace

Geometry buffer(const Geometry& geometry, double radius, Cancellation& cancellation,
                int circle_sides) {
    if (geometry.space == Space::plane || geometry.empty() || radius == 0) {
        return planar_buffer(geometry, radius, circle_sides);
    }
    const Geometry dense = densified(geometry);
    if (geometry.type != GeometryType::point) {
        if (auto result = local_buffer(dense, radius, circle_sides)) return std::move(*result);
    }
    if (radius > 0 && dense.type > GeometryType::polygon &&
        dense.parts.size() > max_buffered_at_once) {
        // Parts that are too far apart for one projection may each fit in their own.
        Geometry buffers{GeometryType::collection, sphere};
        for (const Geometry& part : geometry.parts) {
            buffers.parts.push_back(buffer(part, radius, cancellation, circle_sides));
        }
        return dissolve(buffers);
    }
    Geometry margin{GeometryType::collection, sphere};
    const auto add_path = [&](const std::vector<Point>& points) {
        for (std::size_t i = 0; i < points.size(); ++i) {
            cancellation.check();
            const Vector vertex = to_vector(points[i], sphere);
            const Vector previous = to_vector(points[i == 0 ? 0 : i - 1], sphere);
            margin.parts.push_back(disc(vertex, std::abs(radius), circle_sides));
            if (vertex != previous) {
                margin.parts.push_back(band(previous, vertex, std::abs(radius)));
            }
        }
    };
    dense.for_each_simple([&](const Geometry& part) {
        add_path(part.points);
        for (const Geometry& ring : part.parts) add_path(ring.points);
    });
    Geometry interior = planar_buffer(geometry, 0, circle_sides);
    if (radius < 0) return difference(interior, dissolve(margin));
    margin.parts.push_back(std::move(interior));
    return dissolve(margin);
}

}  // namespace vicinity

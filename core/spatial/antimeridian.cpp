#include "core/spatial/antimeridian.h"

#include <span>

#include "core/spatial/topology.h"

namespace vicinity {
namespace {

/// Where the arc between the two points meets longitude 180, at which y is 0.
double latitude_of_crossing(Point from, Point to) {
    if (std::abs(from.x) == 180 || std::abs(from.y) == 90) return from.y;
    if (std::abs(to.x) == 180 || std::abs(to.y) == 90) return to.y;
    const Vector a = to_vector(from, Space::sphere);
    const Vector b = to_vector(to, Space::sphere);
    return to_point(a * std::abs(b.y) + b * std::abs(a.y), Space::sphere).y;
}

std::vector<Geometry> pieces_of_line(const Geometry& line) {
    std::vector<Geometry> pieces{make_line({line.points.front()}, line.space)};
    for (Point point : std::span(line.points).subspan(1)) {
        const Point last = pieces.back().points.back();
        if (std::abs(point.x - last.x) > 180) {
            const double side = std::copysign(180.0, last.x);
            if (std::abs(point.x) == 180) {
                point.x = side;  // It only reaches the antimeridian, which has two names.
            } else {
                const double latitude = latitude_of_crossing(last, point);
                if (last.x != side) pieces.back().points.push_back({side, latitude});
                if (pieces.back().points.size() == 1) pieces.pop_back();
                pieces.push_back(make_line({{-side, latitude}}, line.space));
            }
        }
        pieces.back().points.push_back(point);
    }
    return pieces;
}

}  // namespace

Geometry cut_lines_at_antimeridian(Geometry geometry) {
    if (geometry.space == Space::plane || geometry.empty()) return geometry;
    if (geometry.type == GeometryType::collection) {
        for (Geometry& part : geometry.parts) part = cut_lines_at_antimeridian(std::move(part));
    }
    if (geometry.type != GeometryType::line && geometry.type != GeometryType::multi_line) {
        return geometry;
    }
    Geometry cut{GeometryType::multi_line, geometry.space};
    geometry.for_each_simple([&](const Geometry& line) {
        if (!line.empty()) std::ranges::move(pieces_of_line(line), std::back_inserter(cut.parts));
    });
    return geometry.type == GeometryType::line && cut.parts.size() == 1 ? cut.parts.front() : cut;
}

Geometry wrap_polygons(Geometry polygons) {
    const Box box = polygons.bounds();
    if (box.low.x >= -180 && box.high.x <= 180 && box.low.y >= -90 && box.high.y <= 90)
        return polygons;
    const Geometry world = make_envelope({-180, -90}, {180, 90}, Space::sphere);
    Geometry copies{GeometryType::collection, Space::sphere};
    for (const double shift : {-360.0, 0.0, 360.0}) {
        Geometry copy = polygons;
        copy.transform([shift](Point& point) { point.x += shift; });
        copies.parts.push_back(polygons_of(intersection(copy, world)));
    }
    return dissolve(copies);
}

bool has_polygon_the_long_way_round(const Geometry& geometry) {
    // World maps close Antarctica along a parallel, which for Mercator is near 85 degrees.
    constexpr double polar_latitude = 85;
    const auto is_suspect = [](Point a, Point b) {
        const double step = std::abs(a.x - b.x);
        return step > 180 && step < 360 && (std::abs(a.y) < polar_latitude || a.y != b.y);
    };
    bool has_one = false;
    geometry.for_each_simple([&](const Geometry& part) {
        for (const Geometry& ring : part.parts) {
            has_one |= std::ranges::adjacent_find(ring.points, is_suspect) != ring.points.end();
        }
    });
    return has_one && geometry.space == Space::sphere;
}

}  // namespace vicinity

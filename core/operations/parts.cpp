#include "core/operations/parts.h"

#include <map>
#include <utility>

namespace vicinity {
namespace {

/// Calls `visit` with the path to each piece that `is_leaf` accepts, and with that piece.
void for_each_leaf(const Geometry& geometry, std::vector<std::size_t>& path, const auto& is_leaf,
                   const auto& visit) {
    if (is_leaf(geometry)) return visit(path, geometry);
    path.push_back(0);
    for (const Geometry& part : geometry.parts) {
        ++path.back();
        for_each_leaf(part, path, is_leaf, visit);
    }
    path.pop_back();
}

Geometry unpaired_ends(const Geometry& lines) {
    std::vector<Point> ends;
    std::map<std::pair<double, double>, bool> is_unpaired;
    lines.for_each_path([&](const std::vector<Point>& line) {
        if (line.empty()) return;
        for (const Point end : {line.front(), line.back()}) {
            ends.push_back(end);
            is_unpaired[{end.x, end.y}] ^= true;
        }
    });
    Geometry points{GeometryType::multi_point, lines.space};
    for (const Point end : ends) {
        if (std::exchange(is_unpaired[{end.x, end.y}], false)) {
            points.parts.push_back(make_point(end, lines.space));
        }
    }
    return points;
}

}  // namespace

std::size_t count_vertices(const Geometry& geometry) {
    std::size_t count = 0;
    geometry.for_each_path([&count](const std::vector<Point>& path) { count += path.size(); });
    return count;
}

bool is_closed(const Geometry& geometry) {
    if (geometry.empty()) return false;
    return geometry.has_parts() ? std::ranges::all_of(geometry.parts, is_closed)
                                : geometry.points.front() == geometry.points.back();
}

Geometry as_multi(Geometry geometry) {
    if (geometry.type > GeometryType::polygon) return geometry;
    Geometry multi{multi_type(geometry.type), geometry.space};
    if (!geometry.empty()) multi.parts.push_back(std::move(geometry));
    return multi;
}

Geometry narrowed(Geometry collection) {
    const auto is_like_the_first = [&collection](const Geometry& part) {
        return part.type == collection.parts.front().type && part.type <= GeometryType::polygon &&
               !part.empty();
    };
    if (!collection.parts.empty() && std::ranges::all_of(collection.parts, is_like_the_first)) {
        collection.type = multi_type(collection.parts.front().type);
    }
    return collection;
}

Geometry extract(const Geometry& geometry, GeometryType simple_type) {
    Geometry found{multi_type(simple_type), geometry.space};
    geometry.for_each_simple([&](const Geometry& part) {
        if (part.type == simple_type && !part.empty()) found.parts.push_back(part);
    });
    return found;
}

Geometry boundary(const Geometry& geometry) {
    if (geometry.type == GeometryType::collection) {
        Geometry all{GeometryType::collection, geometry.space};
        for (const Geometry& member : geometry.parts) {
            boundary(member).for_each_simple([&all](const Geometry& part) {
                if (!part.empty()) all.parts.push_back(part);
            });
        }
        return all.parts.size() == 1 ? all.parts.front() : narrowed(std::move(all));
    }
    if (geometry.dimension() == 0) return {geometry.type, geometry.space};
    if (geometry.dimension() == 1) return unpaired_ends(geometry);
    Geometry rings{GeometryType::multi_line, geometry.space};
    geometry.for_each_path([&rings](const std::vector<Point>& ring) {
        rings.parts.push_back(make_line(ring, rings.space));
    });
    const bool is_one_ring = geometry.type == GeometryType::polygon && rings.parts.size() == 1;
    return is_one_ring ? rings.parts.front() : rings;
}

Geometry reversed(Geometry geometry) {
    std::ranges::reverse(geometry.points);
    for (Geometry& part : geometry.parts) part = reversed(std::move(part));
    return geometry;
}

std::vector<DumpedPart> dump_parts(const Geometry& geometry) {
    std::vector<DumpedPart> parts;
    if (geometry.empty()) return parts;
    std::vector<std::size_t> path;
    for_each_leaf(
        geometry, path, [](const Geometry& part) { return part.type <= GeometryType::polygon; },
        [&parts](const auto& to_part, const Geometry& part) {
            parts.push_back({to_part, part});
        });
    return parts;
}

std::vector<DumpedPart> dump_vertices(const Geometry& geometry) {
    std::vector<DumpedPart> vertices;
    std::vector<std::size_t> path;
    for_each_leaf(
        geometry, path, [](const Geometry& part) { return !part.has_parts(); },
        [&vertices](std::vector<std::size_t> to_vertex, const Geometry& part) {
            to_vertex.push_back(0);
            for (const Point point : part.points) {
                ++to_vertex.back();
                vertices.push_back({to_vertex, make_point(point, part.space)});
            }
        });
    return vertices;
}

}  // namespace vicinity

#include "core/operations/split.h"

#include "core/base/error.h"
#include "core/operations/parts.h"
#include "core/spatial/geos.h"
#include "core/spatial/relation.h"
#include "core/spatial/shape.h"
#include "core/spatial/topology.h"

namespace vicinity {
namespace {

/// The rest of the line after the first place where it passes the point, which is then cut off the
/// line. Nothing if it does not pass the point, or does so at one of its ends.
std::optional<Geometry> cut_off_after(Geometry& line, Point point) {
    const Space space = line.space;
    const Vector cut = to_vector(point, space);
    const double tolerance = touching_distance(cut, space);
    const auto is_at_cut = [&](Point vertex) {
        return norm(to_vector(vertex, space) - cut) <= tolerance;
    };
    std::vector<Point>& points = line.points;
    for (auto end = points.begin() + 1; end != points.end(); ++end) {
        const Vector foot =
            nearest_on_segment(cut, to_vector(*(end - 1), space), to_vector(*end, space), space);
        if (norm(foot - cut) > tolerance) continue;
        if (is_at_cut(*(end - 1))) return std::nullopt;
        Geometry rest = make_line({end, points.end()}, space);
        if (!is_at_cut(*end)) rest.points.insert(rest.points.begin(), point);
        if (std::ranges::all_of(rest.points, is_at_cut)) return std::nullopt;
        points.erase(end, points.end());
        points.push_back(rest.points.front());
        return rest;
    }
    return std::nullopt;
}

Geometry split_line_at_points(const Geometry& line, const Geometry& points,
                              Cancellation& cancellation) {
    Geometry pieces{GeometryType::collection, line.space, {}, {line}};
    for (const Geometry& point : extract(points, GeometryType::point).parts) {
        for (std::size_t i = 0; i < pieces.parts.size(); ++i) {
            cancellation.poll();
            if (auto rest = cut_off_after(pieces.parts[i], point.points.front())) {
                ++i;
                pieces.parts.insert(pieces.parts.begin() + static_cast<std::ptrdiff_t>(i),
                                    std::move(*rest));
            }
        }
    }
    return pieces;
}

Geometry split_line_by_paths(const Geometry& line, const Geometry& blade) {
    const Geos geos;
    const Geos::Handle whole = geos.convert(line);
    // A polygon's rings are built as they are, since its edges are not arcs.
    const Geos::Handle paths =
        blade.dimension() == 2 ? geos.build(boundary(blade)) : geos.convert(blade);
    if (geos.text(GEOSRelate_r(geos.context(), whole.get(), paths.get())).starts_with('1')) {
        throw Error(ErrorCode::invalid_argument,
                    "a line cannot be split by one that runs along it");
    }
    const auto pieces = geos.own(GEOSDifference_r(geos.context(), whole.get(), paths.get()));
    return geos.convert_result(pieces.get(), line.space);
}

/// The polygon's rings and the blade together divide the plane into faces, of which it keeps those
/// that are inside the polygon.
Geometry split_polygon(const Geometry& polygon, const Geometry& blade) {
    const PreparedGeometry area(polygon);
    if (!area.intersects(blade)) return polygon;
    const Geos geos;
    const Geos::Handle rings = geos.build(boundary(extract(repaired(polygon), polygon.type)));
    const auto edges =
        geos.own(GEOSUnion_r(geos.context(), rings.get(), geos.convert(blade).get()));
    const GEOSGeometry* linework = edges.get();
    Geometry faces = geos.convert_back(
        geos.own(GEOSPolygonize_r(geos.context(), &linework, 1)).get(), polygon.space);
    std::erase_if(faces.parts, [&area](const Geometry& face) {
        return !area.holds(Relation::contains, point_on(face));
    });
    return faces;
}

Geometry split_simple(const Geometry& part, const Geometry& blade, Cancellation& cancellation) {
    const bool is_line = part.type == GeometryType::line;
    const bool can_be_cut =
        is_line || (part.type == GeometryType::polygon && blade.dimension() == 1);
    if (!can_be_cut || blade.type == GeometryType::collection) {
        throw Error(ErrorCode::invalid_argument, "a {} cannot be split by a {}", name_of(part.type),
                    name_of(blade.type))
            .with_hint("a line is split by points, lines or polygons, and a polygon by lines");
    }
    if (part.empty() || blade.empty()) return part;
    if (!is_line) return split_polygon(part, blade);
    return blade.dimension() == 0 ? split_line_at_points(part, blade, cancellation)
                                  : split_line_by_paths(part, blade);
}

}  // namespace

Geometry split_by(const Geometry& geometry, const Geometry& blade, Cancellation& cancellation) {
    Geometry pieces{GeometryType::collection, geometry.space};
    geometry.for_each_simple([&](const Geometry& part) {
        split_simple(part, blade, cancellation).for_each_simple([&pieces](const Geometry& piece) {
            if (!piece.empty()) pieces.parts.push_back(piece);
        });
    });
    return pieces;
}

}  // namespace vicinity

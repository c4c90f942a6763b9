// Functions that compute a geometry from others, and linear referencing.
#include "core/base/text.h"
#include "core/operations/bearing.h"
#include "core/operations/generalize.h"
#include "core/operations/measured_line.h"
#include "core/operations/parts.h"
#include "core/operations/segmentize.h"
#include "core/operations/split.h"
#include "core/operations/validity.h"
#include "core/spatial/buffer.h"
#include "core/spatial/line_merge.h"
#include "core/spatial/measure.h"
#include "core/spatial/shape.h"
#include "core/spatial/topology.h"
#include "sql/functions/geometry_arguments.h"
#include "sql/functions/geometry_functions.h"

namespace vicinity::sql {
namespace {

/// The body of a function that returns a geometry or nothing for its first two arguments.
/// `function` takes those, and perhaps all the arguments too.
template <class Function>
Scalar from_pair(GeometryInput input, Function function) {
    return [input, function](Arguments in) {
        const auto [a, b, srid] = read_pair(input, in);
        if constexpr (std::is_invocable_v<Function, Geometry, Geometry, Arguments>) {
            return labelled(function(a, b, in), srid);
        } else {
            return labelled(function(a, b), srid);
        }
    };
}

/// From ST_Buffer's third argument, which is a number or PostGIS's `quad_segs=n`.
int circle_sides_in(Value style) {
    if (const auto* text = std::get_if<std::string>(&style)) {
        constexpr std::string_view key = "quad_segs=";
        const std::string_view given = trim(*text);
        const auto number = parse_number(given.substr(given.starts_with(key) ? key.size() : 0));
        if (!number) {
            throw Error(ErrorCode::unsupported, "ST_Buffer has no style {}", excerpt(given))
                .with_hint("its ends and corners are always round; only quad_segs=n can be set");
        }
        style = *number;
    }
    // The limit is a free choice. There the polygon is within 1 part in 1e8 of its circle.
    return 4 * static_cast<int>(read_integer(style, "ST_Buffer's quad_segs", 1, 10'000));
}

/// The shortest line from `a` to `b`; nothing if either is empty.
std::optional<Geometry> shortest_line(const Geometry& a, const Geometry& b,
                                      Cancellation& cancellation) {
    if (a.empty() || b.empty()) return std::nullopt;
    const PreparedShape to(b);
    const Point start = PreparedShape(a).shape().closest_point(to.shape(), cancellation);
    const PreparedShape from(make_point(start, a.space));
    return make_line({start, to.shape().closest_point(from.shape(), cancellation)}, a.space);
}

FunctionTable derived_points(Cancellation& cancellation, GeometryInput input) {
    const auto middle = [&cancellation](const Geometry& geometry) {
        return centroid(geometry, cancellation);
    };
    const auto on_surface = [](const Geometry& geometry) {
        return geometry.empty() ? Geometry{GeometryType::point, geometry.space}
                                : make_point(point_on(geometry), geometry.space);
    };
    const auto closest = [&cancellation](const Geometry& on, const Geometry& to) {
        if (on.empty() || to.empty()) return std::optional<Geometry>();
        const Point found =
            PreparedShape(on).shape().closest_point(PreparedShape(to).shape(), cancellation);
        return std::optional(make_point(found, on.space));
    };
    const auto shortest = [&cancellation](const Geometry& a, const Geometry& b) {
        return shortest_line(a, b, cancellation);
    };
    const auto project = [](const Geometry& from, Arguments in) {
        require_type(from, GeometryType::point, "ST_Project");
        const double distance = read_length(in[1], from.space, "ST_Project's distance");
        const double azimuth = to_number(in[2], "ST_Project's azimuth");
        if (from.empty()) return std::optional<Geometry>();
        return std::optional(
            make_point(destination(from.points[0], distance, azimuth, from.space), from.space));
    };
    return {
        {"ST_Centroid", "geometry", "Its centre of mass.", from_geometry(input, middle)},
        {"ST_PointOnSurface", "geometry", "A point that lies on it.",
         from_geometry(input, on_surface)},
        {"ST_ClosestPoint", "a, b", "The point of `a` that is nearest to `b`.",
         from_pair(input, closest)},
        {"ST_ShortestLine", "a, b", "The line from that point to the nearest point of `b`.",
         from_pair(input, shortest)},
        {"ST_Project", "point, distance, azimuth",
         "The point at that distance in that direction, which is in radians clockwise from north.",
         from_geometry(input, project)},
    };
}

FunctionTable derived_areas(Cancellation& cancellation, GeometryInput input) {
    const auto buffered = [&cancellation](const Geometry& geometry, Arguments in) {
        const double radius = read_length(in[1], geometry.space, "ST_Buffer's distance");
        return buffer(geometry, radius, cancellation,
                      in.size() > 2 ? circle_sides_in(in[2]) : default_circle_sides);
    };
    const auto concave = [](const Geometry& geometry, Arguments in) {
        return concave_hull(
            geometry, read_fraction(in[1], "ST_ConcaveHull's ratio"),
            in.size() > 2 && read_integer(in[2], "ST_ConcaveHull's allow_holes", 0, 1) == 1);
    };
    return {
        {"ST_Buffer", "geometry, distance [, quad_segs]",
         "The area within that distance of the geometry. A quarter circle has `quad_segs` sides, "
         "by "
         "default 16.",
         from_geometry(input, buffered)},
        {"ST_ConvexHull", "geometry", "The smallest convex geometry that covers it.",
         from_geometry(input, convex_hull)},
        {"ST_ConcaveHull", "geometry, ratio [, allow_holes]",
         "A polygon around it that may be concave: most so for the ratio 0, and not at all for 1.",
         from_geometry(input, concave)},
    };
}

FunctionTable geometry_overlays(Cancellation& cancellation, GeometryInput input) {
    const auto union_of = [input](Arguments values) {
        const Geometry all = read_collection(input, values);
        return labelled(dissolve(all), all.srid());
    };
    const auto cut = [&cancellation](const Geometry& geometry, const Geometry& blade) {
        return split_by(geometry, blade, cancellation);
    };
    return {
        {"ST_Intersection", "a, b", "What the two geometries share.",
         from_pair(input, intersection)},
        {"ST_Difference", "a, b", "The part of `a` that is outside `b`.",
         from_pair(input, difference)},
        {"ST_SymDifference", "a, b", "What lies in just one of the two.",
         from_pair(input, symmetric_difference)},
        {"ST_Union", "a, b", "The two geometries merged into one.", union_of},
        {"ST_Union", "geometry", "A group's geometries merged into one.", over_values(union_of)},
        {"ST_UnaryUnion", "geometry", "The members of one geometry merged.",
         from_geometry(input, dissolve)},
        {"ST_Split", "geometry, blade",
         "The collection of its pieces. A line is cut by points, lines or the rings of polygons, "
         "and "
         "a polygon by lines.",
         from_pair(input, cut)},
    };
}

Geometry made_valid(const Geometry& geometry, Arguments in) {
    const std::string method = in.size() > 1 ? to_lower(trim(to_text(in[1]))) : "method=linework";
    if (method == "method=linework") return valid_by_linework(geometry);
    if (method == "method=structure") return repaired(geometry);
    throw Error(ErrorCode::invalid_argument, "ST_MakeValid has no option {}", excerpt(method))
        .with_hint("give 'method=linework' or 'method=structure'");
}

FunctionTable geometry_editors(Cancellation& cancellation, GeometryInput input) {
    const auto simplified = [&cancellation](const Geometry& geometry, Arguments in) {
        return simplify(geometry, read_tolerance(in[1], geometry.space, "ST_Simplify's tolerance"),
                        cancellation);
    };
    const auto kept_apart = [](const Geometry& geometry, Arguments in) {
        return simplify_preserving_topology(
            geometry,
            read_tolerance(in[1], geometry.space, "ST_SimplifyPreserveTopology's tolerance"));
    };
    const auto divided = [&cancellation](const Geometry& geometry, Arguments in) {
        const double length = read_length(in[1], geometry.space, "ST_Segmentize's length");
        if (length > 0) return segmentize(geometry, length, cancellation);
        throw Error(ErrorCode::invalid_argument, "ST_Segmentize's length must be above 0");
    };
    const auto snapped = [](const Geometry& geometry, const Geometry& target, Arguments in) {
        return snap_to(geometry, target,
                       read_tolerance(in[2], geometry.space, "ST_Snap's tolerance"));
    };
    const auto merged = [](const Geometry& lines) {
        return lines.empty() ? lines : merge_lines(lines);
    };
    const auto flipped = [](Geometry geometry) {
        geometry.transform([](Point& point) { std::swap(point.x, point.y); });
        return geometry;
    };
    return {
        {"ST_Simplify", "geometry, tolerance",
         "The geometry with fewer vertices, by Douglas and Peucker's method. It may be invalid. "
         "Parts "
         "that collapse are dropped, and if all do it is NULL.",
         from_geometry(input, simplified)},
        {"ST_SimplifyPreserveTopology", "geometry, tolerance",
         "The same, but every part is kept, and a valid geometry stays valid.",
         from_geometry(input, kept_apart)},
        {"ST_Segmentize", "geometry, length",
         "The geometry with vertices added, so that no segment is longer than that.",
         from_geometry(input, divided)},
        {"ST_Snap", "geometry, target, tolerance",
         "The geometry with its vertices and segments moved onto the vertices of `target` that are "
         "that near.",
         from_pair(input, snapped)},
        {"ST_MakeValid", "geometry [, method]",
         "A valid form of it. `'method=linework'`, the default, keeps every vertex. "
         "`'method=structure'` gives what other functions take an invalid polygon to mean.",
         from_geometry(input, made_valid)},
        {"ST_LineMerge", "lines", "The lines joined end to end wherever just two of them meet.",
         from_geometry(input, merged)},
        {"ST_Reverse", "geometry", "The geometry with the order of its vertices reversed.",
         from_geometry(input, reversed)},
        {"ST_FlipCoordinates", "geometry", "The geometry with x and y swapped.",
         from_geometry(input, flipped)},
        {"ST_Force2D", "geometry", "The geometry as it is, since Z and M are dropped on input.",
         from_geometry(input, [](const Geometry& geometry) { return geometry; })},
    };
}

FunctionTable linear_referencing(GeometryInput input) {
    const auto locate = [input](Arguments in) {
        const auto [line, point, srid] = read_pair(input, in);
        require_type(line, GeometryType::line, "ST_LineLocatePoint");
        require_type(point, GeometryType::point, "ST_LineLocatePoint");
        if (line.empty() || point.empty()) return Value();
        return Value(MeasuredLine(line).locate(point.points[0]));
    };
    const auto point_at_fraction = [](const Geometry& line, Arguments in) {
        require_type(line, GeometryType::line, "ST_LineInterpolatePoint");
        const double fraction = read_fraction(in[1], "ST_LineInterpolatePoint's fraction");
        return line.empty() ? Geometry{GeometryType::point, line.space}
                            : make_point(MeasuredLine(line).point_at(fraction), line.space);
    };
    const auto substring = [](const Geometry& line, Arguments in) {
        require_type(line, GeometryType::line, "ST_LineSubstring");
        const double from = read_fraction(in[1], "ST_LineSubstring's start");
        const double to = read_fraction(in[2], "ST_LineSubstring's end");
        if (from > to) {
            throw Error(ErrorCode::invalid_argument, "ST_LineSubstring's start lies after its end");
        }
        return line.empty() ? std::nullopt : std::optional(MeasuredLine(line).between(from, to));
    };
    return {
        {"ST_LineLocatePoint", "line, point",
         "The fraction of the line's length, from 0 to 1, at which it is nearest to the point.",
         locate},
        {"ST_LineInterpolatePoint", "line, fraction", "The point at that fraction of its length.",
         from_geometry(input, point_at_fraction)},
        {"ST_LineSubstring", "line, start, end",
         "The part of it between two such fractions; a point if they are equal.",
         from_geometry(input, substring)},
    };
}

}  // namespace

void define_derived_geometries(FunctionRegistry& functions, Cancellation& cancellation,
                               GeometryInput input) {
    for (const auto table : {derived_points, derived_areas, geometry_overlays}) {
        functions.define("Derived geometries", table(cancellation, input));
    }
    functions.define("Changing a geometry's vertices", geometry_editors(cancellation, input));
    functions.define("Linear referencing", linear_referencing(input));
}

}  // namespace vicinity::sql

#include "core/spatial/buffer.h"
#include "core/spatial/measure.h"
#include "core/spatial/shape.h"
#include "core/spatial/topology.h"
#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"
#include "core/types/wkt.h"
#include "sql/connection/function_registry.h"
#include "sql/functions/functions.h"
#include "sql/functions/prepared_argument.h"

namespace vicinity::sql {
namespace {

using Pair = std::pair<Geometry, Geometry>;

Value truth(bool holds) {
    return std::int64_t{holds ? 1 : 0};
}

/// The space that an optional last argument names.
Space space_at(Arguments in, std::size_t position) {
    if (in.size() <= position) return Space::sphere;
    const Srid srid = to_srid(to_number(in[position], "an SRID"));
    if (srid != 0 && srid != sphere_srid) {
        throw Error(ErrorCode::invalid_argument, "this function takes the SRID 0 or 4326");
    }
    return space_of_srid(srid);
}

Point point_at(Arguments in, std::size_t position) {
    return {to_number(in[position], "a coordinate"), to_number(in[position + 1], "a coordinate")};
}

/// Reads two geometries. One that is given as text takes the space of the other.
Pair pair_of(GeometryInput input, const Value& a, const Value& b) {
    Pair pair;
    if (std::holds_alternative<Blob>(a)) {
        pair.first = to_geometry(a);
        pair.second = input.read(b, pair.first.space);
    } else {
        pair.second = input.read(b);
        pair.first = input.read(a, pair.second.space);
    }
    require_same_space(pair.first.space, pair.second.space);
    return pair;
}

std::optional<Point> point_in(const Value& value, Space space) {
    const auto* blob = std::get_if<Blob>(&value);
    return blob == nullptr ? std::nullopt : decode_point(blob->bytes, space);
}

Value coordinate_of(const Value& value, double Point::*axis) {
    const Geometry geometry = to_geometry(value);
    if (geometry.type != GeometryType::point) {
        throw Error(ErrorCode::invalid_argument, "ST_X and ST_Y take a point, not a {}",
                    name_of(geometry.type))
            .with_hint("ST_Centroid or ST_PointOnSurface gives one");
    }
    return geometry.empty() ? Value() : Value(geometry.points.front().*axis);
}

Geometry collection_of(GeometryInput input, Arguments values) {
    Geometry all;
    for (const Value& value : values) {
        all.parts.push_back(input.read(value, all.space));
        all.space = all.parts.front().space;
        require_same_space(all.space, all.parts.back().space);
    }
    return all;
}

/// A multi-geometry if they are all points, all lines or all polygons, and else a collection.
Value collect(GeometryInput input, Arguments values) {
    Geometry all = collection_of(input, values);
    for (const GeometryType type :
         {GeometryType::multi_point, GeometryType::multi_line, GeometryType::multi_polygon}) {
        const auto fits = [type](const Geometry& part) {
            return part.type == part_type(type) && !part.empty();
        };
        if (std::ranges::all_of(all.parts, fits)) all.type = type;
    }
    require_well_formed(all);
    return encode_geometry(all);
}

Value line_through(Arguments values) {
    Geometry line{GeometryType::line};
    for (const Value& value : values) {
        const Geometry part = to_geometry(value, line.space);
        if (&value == values.data()) line.space = part.space;
        require_same_space(line.space, part.space);
        if (part.has_parts()) {
            throw Error(ErrorCode::invalid_argument, "ST_MakeLine takes points and lines");
        }
        const bool joins = part.type == GeometryType::line && !part.empty() && !line.empty() &&
                           part.points.front() == line.points.back();
        line.points.insert(line.points.end(), part.points.begin() + (joins ? 1 : 0),
                           part.points.end());
    }
    return line.points.size() == 1 ? Value() : Value(encode_geometry(line));
}

FunctionTable geometry_constructors(GeometryInput input) {
    const auto point = [](Arguments in) {
        require_valid(point_at(in, 0), space_at(in, 2));
        return encode_geometry(make_point(point_at(in, 0), space_at(in, 2)));
    };
    const auto envelope = [](Arguments in) {
        return encode_geometry(make_envelope(point_at(in, 0), point_at(in, 2), space_at(in, 4)));
    };
    const auto checked = [input](const Geometry& parsed) {
        input.check(parsed);
        return encode_geometry(parsed);
    };
    const auto from_text = [checked](Arguments in) {
        return checked(parse_wkt(to_text(in[0]), space_at(in, 1)));
    };
    const auto from_geojson = [checked](Arguments in) {
        if (!std::holds_alternative<Blob>(in[0])) {
            return checked(parse_geojson(to_text(in[0]), space_at(in, 1)));
        }
        // A parameter that was bound as GeoJSON is a geometry already.
        return encode_geometry(parse_wkt(to_wkt(to_geometry(in[0])), space_at(in, 1)));
    };
    return {
        {"ST_Point", "x, y [, srid]",
         "A point. Without an SRID, `x` is a longitude and `y` a latitude.", point},
        {"ST_MakePoint", "x, y", "A point, from its longitude and latitude.", point},
        {"ST_MakeEnvelope", "west, south, east, north [, srid]",
         "A box. If `west` is greater than `east`, it crosses longitude 180°.", envelope},
        {"ST_GeomFromText", "wkt [, srid]", "The geometry that well-known text describes.",
         from_text},
        {"ST_GeomFromGeoJSON", "json [, srid]", "The geometry that GeoJSON describes.",
         from_geojson},
        {"ST_MakeLine", "a, b", "A line through two points or lines.", line_through},
        {"ST_MakeLine", "geometry", "A line through a group's points and lines.",
         over_values(line_through)},
        {"ST_Collect", "a, b", "A multi-geometry or a collection of the two geometries.",
         std::bind_front(collect, input)},
        {"ST_Collect", "geometry", "A multi-geometry or a collection of a group's geometries.",
         over_values(std::bind_front(collect, input))},
    };
}

/// The body of a function of one geometry.
Scalar of_geometry(GeometryInput input, std::function<Value(const Geometry&)> function) {
    return [own = std::move(function), input](Arguments in) { return own(input.read(in[0])); };
}

FunctionTable geometry_accessors(GeometryInput input) {
    const auto geojson = [](const Geometry& geometry) {
        std::string text;
        append_geojson(text, geometry);
        return text;
    };
    const auto type = [](const Geometry& geometry) {
        return "ST_" + std::string(name_of(geometry.type));
    };
    const auto srid = [](const Geometry& geometry) {
        return std::int64_t{geometry.space == Space::plane ? 0 : 4326};
    };
    return {
        {"ST_X", "point", "The point's longitude, or its x.",
         [](Arguments in) { return coordinate_of(in[0], &Point::x); }},
        {"ST_Y", "point", "The point's latitude, or its y.",
         [](Arguments in) { return coordinate_of(in[0], &Point::y); }},
        {"ST_AsText", "geometry", "The geometry as well-known text.", of_geometry(input, to_wkt)},
        {"ST_AsGeoJSON", "geometry", "The geometry as GeoJSON.", of_geometry(input, geojson)},
        {"ST_GeometryType", "geometry", "The name of its type, such as `ST_Point`.",
         of_geometry(input, type)},
        {"ST_SRID", "geometry", "Its spatial reference id.", of_geometry(input, srid)},
        {"ST_IsEmpty", "geometry", "1 if it has no points.",
         of_geometry(input, [](const Geometry& geometry) { return truth(geometry.empty()); })},
    };
}

/// The distance between the first two arguments, unless one is empty, and their space.
std::pair<std::optional<double>, Space> separation(PreparedArgument& outer, Arguments in,
                                                   Cancellation& cancellation) {
    // Two points need nothing prepared.
    for (const Space space : {Space::sphere, Space::plane}) {
        const auto a = point_in(in[0], space);
        const auto b = a ? point_in(in[1], space) : std::nullopt;
        if (b) return {distance(*a, *b, space), space};
    }
    const Geometry inner = outer.prepare_larger(in[0], in[1]);
    return {outer->distance(inner, cancellation), inner.space};
}

FunctionTable geometry_measurements(Cancellation& cancellation, GeometryInput input) {
    const auto between = [&cancellation, outer = PreparedArgument(input)](Arguments in) mutable {
        const std::optional<double> apart = separation(outer, in, cancellation).first;
        return apart ? Value(*apart) : Value();
    };
    return {
        {"ST_Distance", "a, b", "The least distance between the two geometries.", between},
        {"ST_Length", "geometry", "The length of its lines.",
         of_geometry(input, [](const Geometry& geometry) { return length(geometry); })},
        {"ST_Area", "geometry", "The area of its polygons.", of_geometry(input, area)},
    };
}

FunctionTable geometry_predicates(Cancellation& cancellation, GeometryInput input) {
    const PreparedArgument blank(input);
    const auto is_near = [&cancellation, outer = blank](Arguments in) mutable {
        const auto [apart, space] = separation(outer, in, cancellation);
        const double limit = to_distance(in[2], unit_of(space), "ST_DWithin's distance");
        if (limit < 0) {
            throw Error(ErrorCode::invalid_argument, "ST_DWithin's distance cannot be negative");
        }
        return truth(apart.value_or(infinity) <= limit);
    };
    const auto meets = [outer = blank](Arguments in) mutable {
        const Geometry inner = outer.prepare_larger(in[0], in[1]);
        return truth(outer->intersects(inner));
    };
    const auto containment = [&blank](std::size_t container) {
        return [container, outer = blank](Arguments in) mutable {
            const Geometry inner = outer.prepare(in[container], in[1 - container]);
            return truth(outer->contains(inner));
        };
    };
    return {
        {"ST_DWithin", "a, b, distance", "1 if the geometries are at most that far apart.",
         is_near},
        {"ST_Intersects", "a, b", "1 if the geometries share a point.", meets},
        {"ST_Contains", "a, b", "1 if no point of `b` is outside `a`, and their interiors meet.",
         containment(0)},
        {"ST_Within", "a, b", "1 if `b` contains `a`.", containment(1)},
    };
}

FunctionTable derived_geometries(Cancellation& cancellation, GeometryInput input) {
    const auto buffered = [&cancellation, input](Arguments in) {
        const Geometry geometry = input.read(in[0]);
        const double radius = to_distance(in[1], unit_of(geometry.space), "ST_Buffer's distance");
        require_valid({radius, 0}, Space::plane);
        const Geometry result = buffer(geometry, radius, cancellation);
        require_well_formed(result);
        return encode_geometry(result);
    };
    const auto middle = [&cancellation](const Geometry& geometry) {
        return encode_geometry(centroid(geometry, cancellation));
    };
    const auto on_surface = [](const Geometry& geometry) {
        return encode_geometry(geometry.empty() ? Geometry{GeometryType::point, geometry.space}
                                                : make_point(point_on(geometry), geometry.space));
    };
    const auto closest = [&cancellation, input](Arguments in) {
        const auto [on, to] = pair_of(input, in[0], in[1]);
        if (on.empty() || to.empty()) return Value();
        const Point found =
            PreparedShape(on).shape().closest_point(PreparedShape(to).shape(), cancellation);
        return Value(encode_point(found, on.space));
    };
    const auto hull = [](const Geometry& geometry) {
        return encode_geometry(convex_hull(geometry));
    };
    const auto overlay = [input](auto operation) {
        return [operation, input](Arguments in) {
            const auto [a, b] = pair_of(input, in[0], in[1]);
            return encode_geometry(operation(a, b));
        };
    };
    const auto union_of = [input](Arguments values) -> Value {
        return encode_geometry(dissolve(collection_of(input, values)));
    };
    return {
        {"ST_Buffer", "geometry, distance", "The area within that distance of the geometry.",
         buffered},
        {"ST_Centroid", "geometry", "Its centre of mass.", of_geometry(input, middle)},
        {"ST_PointOnSurface", "geometry", "A point that lies on it.",
         of_geometry(input, on_surface)},
        {"ST_ClosestPoint", "a, b", "The point of `a` that is nearest to `b`.", closest},
        {"ST_ConvexHull", "geometry", "The smallest convex geometry that covers it.",
         of_geometry(input, hull)},
        {"ST_Intersection", "a, b", "What the two geometries share.", overlay(&intersection)},
        {"ST_Difference", "a, b", "The part of `a` that is outside `b`.", overlay(&difference)},
        {"ST_Union", "a, b", "The two geometries merged into one.", union_of},
        {"ST_Union", "geometry", "A group's geometries merged into one.", over_values(union_of)},
    };
}

}  // namespace

void define_geometry_functions(FunctionRegistry& functions, Cancellation& cancellation,
                               GeometryInput input) {
    functions.define("Geometry constructors", geometry_constructors(input));
    functions.define("Geometry accessors and output", geometry_accessors(input));
    functions.define("Measurements", geometry_measurements(cancellation, input));
    functions.define("Spatial predicates", geometry_predicates(cancellation, input));
    functions.define("Derived geometries", derived_geometries(cancellation, input));
}

}  // namespace vicinity::sql

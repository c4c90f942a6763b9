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

void define_constructors(FunctionRegistry& functions, GeometryInput input) {
    for (const char* name : {"ST_Point", "ST_MakePoint"}) {
        functions.define(name, 2, name == std::string_view("ST_Point") ? 3 : 2, [](Arguments in) {
            require_valid(point_at(in, 0), space_at(in, 2));
            return encode_geometry(make_point(point_at(in, 0), space_at(in, 2)));
        });
    }
    functions.define("ST_MakeEnvelope", 4, 5, [](Arguments in) {
        return encode_geometry(make_envelope(point_at(in, 0), point_at(in, 2), space_at(in, 4)));
    });
    const auto checked = [input](const Geometry& parsed) {
        input.check(parsed);
        return encode_geometry(parsed);
    };
    functions.define("ST_GeomFromText", 1, 2, [checked](Arguments in) {
        return checked(parse_wkt(to_text(in[0]), space_at(in, 1)));
    });
    functions.define("ST_GeomFromGeoJSON", 1, 2, [checked](Arguments in) {
        if (!std::holds_alternative<Blob>(in[0])) {
            return checked(parse_geojson(to_text(in[0]), space_at(in, 1)));
        }
        // A parameter that was bound as GeoJSON is a geometry already.
        return encode_geometry(parse_wkt(to_wkt(to_geometry(in[0])), space_at(in, 1)));
    });
    functions.define("ST_MakeLine", 2, 2, line_through);
    functions.define_aggregate("ST_MakeLine", line_through);
    functions.define("ST_Collect", 2, 2, std::bind_front(collect, input));
    functions.define_aggregate("ST_Collect", std::bind_front(collect, input));
}

void define_accessors(FunctionRegistry& functions, Cancellation& cancellation,
                      GeometryInput input) {
    const auto define = [&functions, input](const char* name,
                                            const std::function<Value(const Geometry&)>& function) {
        functions.define(name, 1, 1,
                         [function, input](Arguments in) { return function(input.read(in[0])); });
    };
    functions.define("ST_X", 1, 1, [](Arguments in) { return coordinate_of(in[0], &Point::x); });
    functions.define("ST_Y", 1, 1, [](Arguments in) { return coordinate_of(in[0], &Point::y); });
    define("ST_AsText", to_wkt);
    define("ST_AsGeoJSON", [](const Geometry& geometry) {
        std::string text;
        append_geojson(text, geometry);
        return text;
    });
    define("ST_GeometryType",
           [](const Geometry& geometry) { return "ST_" + std::string(name_of(geometry.type)); });
    define("ST_SRID", [](const Geometry& geometry) {
        return std::int64_t{geometry.space == Space::plane ? 0 : 4326};
    });
    define("ST_IsEmpty", [](const Geometry& geometry) { return truth(geometry.empty()); });
    define("ST_Area", area);
    define("ST_Length", [](const Geometry& geometry) { return length(geometry); });
    define("ST_Centroid", [&cancellation](const Geometry& geometry) {
        return encode_geometry(centroid(geometry, cancellation));
    });
    define("ST_ConvexHull",
           [](const Geometry& geometry) { return encode_geometry(convex_hull(geometry)); });
    define("ST_PointOnSurface", [](const Geometry& geometry) {
        return encode_geometry(geometry.empty() ? Geometry{GeometryType::point, geometry.space}
                                                : make_point(point_on(geometry), geometry.space));
    });
}

void define_relations(FunctionRegistry& functions, Cancellation& cancellation,
                      GeometryInput input) {
    const PreparedArgument blank(input);
    const auto separation = [&cancellation](PreparedArgument& outer, Arguments in) {
        // Two points need nothing prepared.
        for (const Space space : {Space::sphere, Space::plane}) {
            const auto a = point_in(in[0], space);
            const auto b = a ? point_in(in[1], space) : std::nullopt;
            if (b) return std::pair(std::optional(distance(*a, *b, space)), space);
        }
        const Geometry inner = outer.prepare_larger(in[0], in[1]);
        return std::pair(outer->distance(inner, cancellation), inner.space);
    };
    functions.define("ST_Distance", 2, 2, [separation, outer = blank](Arguments in) mutable {
        const std::optional<double> apart = separation(outer, in).first;
        return apart ? Value(*apart) : Value();
    });
    functions.define("ST_DWithin", 3, 3, [separation, outer = blank](Arguments in) mutable {
        const auto [apart, space] = separation(outer, in);
        const double limit = to_distance(in[2], unit_of(space), "ST_DWithin's distance");
        if (limit < 0) {
            throw Error(ErrorCode::invalid_argument, "ST_DWithin's distance cannot be negative");
        }
        return truth(apart.value_or(infinity) <= limit);
    });
    functions.define("ST_ClosestPoint", 2, 2, [&cancellation, input](Arguments in) {
        const auto [on, to] = pair_of(input, in[0], in[1]);
        if (on.empty() || to.empty()) return Value();
        const Point closest =
            PreparedShape(on).shape().closest_point(PreparedShape(to).shape(), cancellation);
        return Value(encode_point(closest, on.space));
    });
    functions.define("ST_Intersects", 2, 2, [outer = blank](Arguments in) mutable {
        const Geometry inner = outer.prepare_larger(in[0], in[1]);
        return truth(outer->intersects(inner));
    });
    for (const std::size_t container : {0, 1}) {
        functions.define(container == 0 ? "ST_Contains" : "ST_Within", 2, 2,
                         [container, outer = blank](Arguments in) mutable {
                             const Geometry inner = outer.prepare(in[container], in[1 - container]);
                             return truth(outer->contains(inner));
                         });
    }
}

void define_overlays(FunctionRegistry& functions, Cancellation& cancellation, GeometryInput input) {
    functions.define("ST_Buffer", 2, 2, [&cancellation, input](Arguments in) {
        const Geometry geometry = input.read(in[0]);
        const double radius = to_distance(in[1], unit_of(geometry.space), "ST_Buffer's distance");
        require_valid({radius, 0}, Space::plane);
        const Geometry result = buffer(geometry, radius, cancellation);
        require_well_formed(result);
        return encode_geometry(result);
    });
    for (const auto& [name, operation] :
         {std::pair("ST_Intersection", &intersection), {"ST_Difference", &difference}}) {
        functions.define(name, 2, 2, [overlay = operation, input](Arguments in) {
            const auto [a, b] = pair_of(input, in[0], in[1]);
            return encode_geometry(overlay(a, b));
        });
    }
    const auto union_of = [input](Arguments values) -> Value {
        return encode_geometry(dissolve(collection_of(input, values)));
    };
    functions.define("ST_Union", 2, 2, union_of);
    functions.define_aggregate("ST_Union", union_of);
}

}  // namespace

void define_geometry_functions(FunctionRegistry& functions, Cancellation& cancellation,
                               GeometryInput input) {
    define_constructors(functions, input);
    define_accessors(functions, cancellation, input);
    define_relations(functions, cancellation, input);
    define_overlays(functions, cancellation, input);
}

}  // namespace vicinity::sql

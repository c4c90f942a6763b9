#include "core/spatial/buffer.h"
#include "core/spatial/measure.h"
#include "core/spatial/topology.h"
#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"
#include "core/types/wkt.h"
#include "sql/connection/function_registry.h"
#include "sql/functions/functions.h"

namespace vicinity::sql {
namespace {

using Pair = std::pair<Geometry, Geometry>;

Value truth(bool holds) {
    return std::int64_t{holds ? 1 : 0};
}

/// The space that an optional last argument names.
Space space_at(Arguments in, std::size_t position) {
    return in.size() > position ? space_of_srid(to_number(in[position], "an SRID")) : Space::sphere;
}

Point point_at(Arguments in, std::size_t position) {
    return {to_number(in[position], "a coordinate"), to_number(in[position + 1], "a coordinate")};
}

/// Reads two geometries. One that is given as text takes the space of the other.
Pair pair_of(const Value& a, const Value& b) {
    Pair pair;
    if (std::holds_alternative<Blob>(a)) {
        pair.first = to_geometry(a);
        pair.second = to_geometry(b, pair.first.space);
    } else {
        pair.second = to_geometry(b);
        pair.first = to_geometry(a, pair.second.space);
    }
    require_same_space(pair.first.space, pair.second.space);
    return pair;
}

/// A rough measure of a geometry's complexity, for choosing which argument to prepare.
std::size_t size_of(const Value& value) {
    if (const auto* blob = std::get_if<Blob>(&value)) return blob->bytes.size();
    const auto* text = std::get_if<std::string>(&value);
    return text == nullptr ? 0 : text->size() * 8;
}

std::optional<Point> point_in(const Value& value, Space space) {
    const auto* blob = std::get_if<Blob>(&value);
    return blob == nullptr ? std::nullopt : decode_point(blob->bytes, space);
}

/// A predicate's outer geometry is usually the same from row to row, and is prepared once.
class PreparedArgument {
public:
    /// Prepares `outer` unless it is the same as last time, and returns the inner geometry.
    Geometry prepare(const Value& outer, const Value& inner) {
        const bool may_change_space = !std::holds_alternative<Blob>(outer);
        Geometry geometry = may_change_space ? to_geometry(inner) : Geometry();
        if (!prepared_ || outer != value_ || (may_change_space && geometry.space != space_)) {
            const Geometry shape = to_geometry(outer, geometry.space);
            prepared_.reset();  // If what follows fails, it must not stay under another's key.
            value_ = outer;
            space_ = shape.space;
            prepared_ = std::make_shared<PreparedGeometry>(shape);
        }
        return may_change_space ? geometry : to_geometry(inner, space_);
    }

    /// The same for a symmetric relation.
    Geometry prepare_larger(const Value& a, const Value& b) {
        return size_of(a) > size_of(b) ? prepare(a, b) : prepare(b, a);
    }

    const PreparedGeometry* operator->() const { return prepared_.get(); }

private:
    Value value_;
    Space space_ = Space::sphere;
    std::shared_ptr<PreparedGeometry> prepared_;
};

Value coordinate_of(const Value& value, double Point::*axis) {
    const Geometry geometry = to_geometry(value);
    if (geometry.type != GeometryType::point) {
        throw Error(ErrorCode::invalid_argument, "ST_X and ST_Y take a point, not a {}",
                    name_of(geometry.type))
            .with_hint("ST_Centroid or ST_PointOnSurface gives one");
    }
    return geometry.empty() ? Value() : Value(geometry.points.front().*axis);
}

Value union_of(Arguments values) {
    Geometry all;
    for (const Value& value : values) {
        all.parts.push_back(to_geometry(value, all.space));
        all.space = all.parts.front().space;
        require_same_space(all.space, all.parts.back().space);
    }
    return encode_geometry(dissolve(all));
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

void define_constructors(FunctionRegistry& functions) {
    for (const char* name : {"ST_Point", "ST_MakePoint"}) {
        functions.define(name, 2, name == std::string_view("ST_Point") ? 3 : 2, [](Arguments in) {
            require_valid(point_at(in, 0), space_at(in, 2));
            return encode_geometry(make_point(point_at(in, 0), space_at(in, 2)));
        });
    }
    functions.define("ST_MakeEnvelope", 4, 5, [](Arguments in) {
        return encode_geometry(make_envelope(point_at(in, 0), point_at(in, 2), space_at(in, 4)));
    });
    functions.define("ST_GeomFromText", 1, 2, [](Arguments in) {
        return encode_geometry(parse_wkt(to_text(in[0]), space_at(in, 1)));
    });
    functions.define("ST_GeomFromGeoJSON", 1, 2, [](Arguments in) {
        if (!std::holds_alternative<Blob>(in[0])) {
            return encode_geometry(parse_geojson(to_text(in[0]), space_at(in, 1)));
        }
        // A parameter that was bound as GeoJSON is a geometry already.
        return encode_geometry(parse_wkt(to_wkt(to_geometry(in[0])), space_at(in, 1)));
    });
    functions.define("ST_MakeLine", 2, 2, line_through);
    functions.define_aggregate("ST_MakeLine", line_through);
}

void define_accessors(FunctionRegistry& functions, Cancellation& cancellation) {
    const auto define = [&functions](const char* name,
                                     const std::function<Value(const Geometry&)>& function) {
        functions.define(name, 1, 1,
                         [function](Arguments in) { return function(to_geometry(in[0])); });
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

void define_relations(FunctionRegistry& functions, Cancellation& cancellation) {
    const PreparedArgument blank;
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

void define_overlays(FunctionRegistry& functions, Cancellation& cancellation) {
    functions.define("ST_Buffer", 2, 2, [&cancellation](Arguments in) {
        const Geometry geometry = to_geometry(in[0]);
        const double radius = to_distance(in[1], unit_of(geometry.space), "ST_Buffer's distance");
        require_valid({radius, 0}, Space::plane);
        const Geometry result = buffer(geometry, radius, cancellation);
        require_well_formed(result);
        return encode_geometry(result);
    });
    for (const auto& [name, operation] :
         {std::pair("ST_Intersection", &intersection), {"ST_Difference", &difference}}) {
        functions.define(name, 2, 2, [overlay = operation](Arguments in) {
            const auto [a, b] = pair_of(in[0], in[1]);
            return encode_geometry(overlay(a, b));
        });
    }
    functions.define("ST_Union", 2, 2, union_of);
    functions.define_aggregate("ST_Union", union_of);
}

}  // namespace

std::optional<Geometry> query_geometry(const Value& value, Space space) {
    if (is_null(value)) return std::nullopt;
    Geometry geometry = to_geometry(value, space);
    require_same_space(geometry.space, space);
    return geometry.empty() ? std::nullopt : std::optional(std::move(geometry));
}

void define_geometry_functions(FunctionRegistry& functions, Cancellation& cancellation) {
    define_constructors(functions);
    define_accessors(functions, cancellation);
    define_relations(functions, cancellation);
    define_overlays(functions, cancellation);
}

}  // namespace vicinity::sql

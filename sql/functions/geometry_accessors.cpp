// The coordinates, parts and properties of one geometry.
#include "core/base/text.h"
#include "core/operations/parts.h"
#include "core/operations/validity.h"
#include "core/types/geometry_blob.h"
#include "sql/functions/geometry_arguments.h"
#include "sql/functions/geometry_functions.h"

namespace vicinity::sql {
namespace {

using MaybeGeometry = std::optional<Geometry>;

Scalar coordinate_on(double Point::*axis) {
    return [axis](Arguments in) {
        const auto* blob = std::get_if<Blob>(&in[0]);
        if (const auto found = blob != nullptr ? decode_point(blob->bytes) : std::nullopt) {
            return Value(found->point.*axis);
        }
        const Geometry geometry = to_geometry(in[0]);
        if (geometry.type != GeometryType::point) {
            throw Error(ErrorCode::invalid_argument, "ST_X and ST_Y take a point, not a {}",
                        name_of(geometry.type))
                .with_hint("ST_Centroid or ST_PointOnSurface gives one");
        }
        return geometry.empty() ? Value() : Value(geometry.points.front().*axis);
    };
}

FunctionTable coordinate_accessors(GeometryInput input) {
    const auto bound = [input](Point Box::*corner, double Point::*axis) {
        return of_geometry(input, [corner, axis](const Geometry& geometry) {
            return geometry.empty() ? Value() : Value(geometry.bounds().*corner.*axis);
        });
    };
    return {
        {"ST_X", "point", "The point's longitude, or its x.", coordinate_on(&Point::x)},
        {"ST_Y", "point", "The point's latitude, or its y.", coordinate_on(&Point::y)},
        {"ST_XMin", "geometry", "The least x of its vertices.", bound(&Box::low, &Point::x)},
        {"ST_XMax", "geometry", "The greatest x of its vertices.", bound(&Box::high, &Point::x)},
        {"ST_YMin", "geometry", "The least y of its vertices.", bound(&Box::low, &Point::y)},
        {"ST_YMax", "geometry", "The greatest y of its vertices.", bound(&Box::high, &Point::y)},
    };
}

FunctionTable property_accessors(GeometryInput input) {
    const auto type = [](const Geometry& geometry) {
        return "ST_" + std::string(name_of(geometry.type));
    };
    const auto upper_case_type = [](const Geometry& geometry) {
        std::string name(name_of(geometry.type));
        for (char& letter : name) letter &= ~0x20;
        return name;
    };
    const auto dimension = [](const Geometry& geometry) {
        return std::int64_t{geometry.dimension()};
    };
    const auto test = [input](bool (*holds)(const Geometry&)) {
        return of_geometry(input,
                           [holds](const Geometry& geometry) { return truth(holds(geometry)); });
    };
    const auto is_ring = [](const Geometry& line) {
        if (line.empty()) return false;
        require_type(line, GeometryType::line, "ST_IsRing");
        return is_closed(line) && is_simple(line);
    };
    const auto reason = [](const Geometry& geometry) {
        return why_invalid(geometry).value_or("Valid Geometry");
    };
    return {
        {"ST_GeometryType", "geometry", "The name of its type, such as `ST_Point`.",
         of_geometry(input, type)},
        {"GeometryType", "geometry", "The name of its type, such as `POINT`.",
         of_geometry(input, upper_case_type)},
        {"ST_Dimension", "geometry", "0 for points, 1 for lines and 2 for polygons.",
         of_geometry(input, dimension)},
        {"ST_IsEmpty", "geometry", "1 if it has no points.",
         test([](const Geometry& geometry) { return geometry.empty(); })},
        {"ST_IsClosed", "geometry", "1 if each of its lines ends where it starts.",
         test(is_closed)},
        {"ST_IsSimple", "geometry", "1 if it neither crosses nor touches itself.", test(is_simple)},
        {"ST_IsRing", "line", "1 if the line is closed and simple.", test(is_ring)},
        {"ST_IsValid", "geometry", "1 if it is valid by the OGC's rules.",
         test([](const Geometry& geometry) { return !why_invalid(geometry); })},
        {"ST_IsValidReason", "geometry", "What makes it invalid and where, or `Valid Geometry`.",
         of_geometry(input, reason)},
    };
}

FunctionTable counting_accessors(GeometryInput input) {
    const auto vertices = [](const Geometry& geometry) {
        return static_cast<std::int64_t>(count_vertices(geometry));
    };
    const auto line_vertices = [](const Geometry& line) {
        return line.type == GeometryType::line ? Value(std::ssize(line.points)) : Value();
    };
    const auto members = [](const Geometry& geometry) -> std::int64_t {
        if (geometry.empty()) return 0;
        return geometry.type > GeometryType::polygon ? std::ssize(geometry.parts) : 1;
    };
    const auto rings = [](const Geometry& geometry) {
        std::int64_t count = 0;
        geometry.for_each_simple(
            [&count](const Geometry& part) { count += std::ssize(part.parts); });
        return count;
    };
    const auto holes = [](const Geometry& polygon) {
        if (polygon.type != GeometryType::polygon) return Value();
        return Value(std::max<std::int64_t>(0, std::ssize(polygon.parts) - 1));
    };
    return {
        {"ST_NPoints", "geometry", "The number of its vertices.", of_geometry(input, vertices)},
        {"ST_NumPoints", "line", "The same for a line, and NULL for any other type.",
         of_geometry(input, line_vertices)},
        {"ST_NumGeometries", "geometry",
         "The number of its members; 1 for a point, line or polygon.", of_geometry(input, members)},
        {"ST_NRings", "geometry", "The number of rings in its polygons.",
         of_geometry(input, rings)},
        {"ST_NumInteriorRings", "polygon", "The number of its holes, and NULL for any other type.",
         of_geometry(input, holes)},
    };
}

/// Counts from 1, or back from -1.
MaybeGeometry vertex_of_line(const Geometry& line, std::int64_t number) {
    const std::int64_t index = number < 0 ? std::ssize(line.points) + number : number - 1;
    if (line.type != GeometryType::line || index < 0 || index >= std::ssize(line.points)) return {};
    return make_point(line.points[index], line.space);
}

MaybeGeometry first_vertex(const Geometry& geometry) {
    if (geometry.empty()) return {};
    return geometry.has_parts() ? first_vertex(geometry.parts.front())
                                : make_point(geometry.points.front(), geometry.space);
}

MaybeGeometry member_at(const Geometry& geometry, Arguments in) {
    const std::int64_t number = read_integer(in[1], "ST_GeometryN's position");
    if (geometry.empty() || number < 1) return {};
    if (geometry.type <= GeometryType::polygon) return number == 1 ? geometry : MaybeGeometry();
    return number <= std::ssize(geometry.parts) ? geometry.parts[number - 1] : MaybeGeometry();
}

MaybeGeometry outer_ring(const Geometry& polygon) {
    if (polygon.type != GeometryType::polygon) return {};
    return polygon.empty() ? make_line({}, polygon.space) : polygon.parts.front();
}

MaybeGeometry hole_at(const Geometry& polygon, Arguments in) {
    const std::int64_t number = read_integer(in[1], "ST_InteriorRingN's position");
    const bool exists =
        polygon.type == GeometryType::polygon && number >= 1 && number < std::ssize(polygon.parts);
    return exists ? polygon.parts[number] : MaybeGeometry();
}

Geometry members_of_type(const Geometry& geometry, Arguments in) {
    const auto given = in.size() > 1 ? read_integer(in[1], "ST_CollectionExtract's type", 0, 3) : 0;
    const auto type = static_cast<GeometryType>(given == 0 ? geometry.dimension() + 1 : given);
    if (geometry.type <= GeometryType::polygon) {
        return geometry.type == type ? geometry : Geometry{type, geometry.space};
    }
    if (given == 0 && geometry.empty()) return {GeometryType::collection, geometry.space};
    return extract(geometry, type);
}

TableValued dumping(GeometryInput input, std::vector<DumpedPart> (*dump)(const Geometry&)) {
    const auto rows = [input, dump](Arguments in) {
        const Geometry geometry = input.read(in[0]);
        std::vector<Row> listed;
        for (DumpedPart& part : dump(geometry)) {
            std::vector<std::string> steps;
            steps.reserve(part.path.size());
            for (const std::size_t step : part.path) steps.push_back(std::to_string(step));
            listed.push_back({"[" + join(steps, ",") + "]",
                              labelled(std::move(part.geometry), geometry.srid())});
        }
        return listed;
    };
    return make_table_function({{"path", ColumnType::text}, {"geom", ColumnType::any}}, rows);
}

FunctionTable part_accessors(GeometryInput input) {
    const auto vertex = [](const Geometry& line, Arguments in) {
        return vertex_of_line(line, read_integer(in[1], "ST_PointN's position"));
    };
    return {
        {"ST_GeometryN", "geometry, n", "Its nth member, from 1.", from_geometry(input, member_at)},
        {"ST_PointN", "line, n", "The line's nth vertex, from 1, or back from -1.",
         from_geometry(input, vertex)},
        {"ST_StartPoint", "geometry", "Its first vertex.", from_geometry(input, first_vertex)},
        {"ST_EndPoint", "line", "The line's last vertex.",
         from_geometry(input, [](const Geometry& line) { return vertex_of_line(line, -1); })},
        {"ST_ExteriorRing", "polygon", "The polygon's outer ring, as a line.",
         from_geometry(input, outer_ring)},
        {"ST_InteriorRingN", "polygon, n", "The polygon's nth hole, from 1, as a line.",
         from_geometry(input, hole_at)},
        {"ST_Boundary", "geometry", "The rings of its polygons, and the ends of its lines.",
         from_geometry(input, boundary)},
        {"ST_CollectionExtract", "geometry [, type]",
         "Its points (type 1), lines (2) or polygons (3); by default those of the highest type.",
         from_geometry(input, members_of_type)},
        {"ST_Dump", "geometry",
         "A row for each of its points, lines and polygons. `path` is a JSON array of the "
         "positions "
         "that lead to it, from 1.",
         dumping(input, dump_parts)},
        {"ST_DumpPoints", "geometry", "The same for each of its vertices.",
         dumping(input, dump_vertices)},
    };
}

}  // namespace

void define_geometry_accessors(FunctionRegistry& functions, GeometryInput input) {
    for (const auto table : {coordinate_accessors, property_accessors, counting_accessors}) {
        functions.define("Properties of a geometry", table(input));
    }
    functions.define("Parts of a geometry", part_accessors(input));
}

}  // namespace vicinity::sql

#include "core/types/geojson.h"

#include <nlohmann/json.hpp>

#include "core/base/error.h"
#include "core/base/memory_budget.h"
#include "core/base/text.h"
#include "core/types/json.h"

namespace vicinity {
namespace {

using Json = nlohmann::json;

[[noreturn]] void refuse(std::string_view reason) {
    throw Error(ErrorCode::invalid_argument, "not a GeoJSON geometry: {}", reason);
}

const Json& member(const Json& object, const char* name) {
    if (!object.is_object() || !object.contains(name)) refuse(fmt::format("no \"{}\"", name));
    return object[name];
}

Point read_position(const Json& position) {
    if (!position.is_array() || position.size() < 2 || !position[0].is_number() ||
        !position[1].is_number()) {
        refuse("a position must be an array of two numbers");
    }
    return {position[0].get<double>(), position[1].get<double>()};
}

Geometry read_coordinates(const Json& array, GeometryType type, Space space) {
    if (!array.is_array()) refuse("coordinates must be arrays");
    if (type == GeometryType::point && !array.empty()) {
        return make_point(read_position(array), space);
    }
    Geometry geometry{type, space};
    for (const Json& element : array) {
        if (type == GeometryType::line) {
            geometry.points.push_back(read_position(element));
        } else {
            geometry.parts.push_back(read_coordinates(element, part_type(type), space));
        }
    }
    return geometry;
}

Geometry read(const Json& object, Space space, int depth) {
    if (depth >= max_geometry_depth) refuse("it is nested too deeply");
    const Json& type_member = member(object, "type");
    const std::string name = type_member.is_string() ? type_member.get<std::string>() : "";
    if (name == "Feature") return read(member(object, "geometry"), space, depth + 1);
    if (name == name_of(GeometryType::collection)) {
        Geometry collection{GeometryType::collection, space};
        for (const Json& part : member(object, "geometries")) {
            collection.parts.push_back(read(part, space, depth + 1));
        }
        return collection;
    }
    for (int code = 1; code < 7; ++code) {
        const auto type = static_cast<GeometryType>(code);
        if (name == name_of(type)) {
            return read_coordinates(member(object, "coordinates"), type, space);
        }
    }
    refuse("its type is " + excerpt(name));
}

/// The EPSG code in a `crs` member of GeoJSON's 2008 specification, which PostGIS writes.
std::optional<Srid> read_crs(const Json& object) {
    static const Json::json_pointer path("/crs/properties/name");
    if (!object.contains(path) || !object[path].is_string()) return std::nullopt;
    const std::string name = object[path].get<std::string>();
    if (!name.starts_with("EPSG:") && !name.starts_with("urn:ogc:def:crs:EPSG:")) {
        return std::nullopt;
    }
    const auto code = parse_number(name.substr(name.rfind(':') + 1));
    return code ? std::optional(to_srid(*code)) : std::nullopt;
}

/// EPSG numbers most systems of longitude and latitude, such as NAD83 and ETRS89, in the 4000s.
bool is_in_degrees(Srid srid, const Geometry& geometry) {
    const Box box = geometry.bounds();
    return srid / 1000 == 4 &&
           (box.empty() || (is_valid(box.low, Space::sphere) && is_valid(box.high, Space::sphere)));
}

void write_coordinates(std::string& out, const Geometry& geometry) {
    const bool is_list = geometry.type != GeometryType::point || geometry.points.empty();
    if (is_list) out += '[';
    for (const Point& point : geometry.points) {
        out += &point == geometry.points.data() ? "[" : ",[";
        append_number(out, point.x);
        out += ',';
        append_number(out, point.y);
        out += ']';
    }
    for (const Geometry& part : geometry.parts) {
        if (&part != geometry.parts.data()) out += ',';
        (geometry.type == GeometryType::collection ? append_geojson : write_coordinates)(out, part);
    }
    if (is_list) out += ']';
}

}  // namespace

Geometry parse_geojson(std::string_view text, Space space) {
    const MemoryBudget::Reservation reservation(memory_for_json(text));
    const Json document = Json::parse(text, nullptr, false);
    if (document.is_discarded()) refuse(excerpt(text) + " is not JSON");
    Geometry geometry = read(document, space, 0);
    if (const auto srid = read_crs(document); srid && *srid != sphere_srid) {
        if (space == Space::plane || !is_in_degrees(*srid, geometry)) geometry.set_srid(*srid);
    }
    require_well_formed(geometry);
    return geometry;
}

void append_geojson(std::string& out, const Geometry& geometry) {
    out += R"({"type":")";
    out += name_of(geometry.type);
    if (geometry.plane_srid != 0) {
        out += fmt::format(R"(","crs":{{"type":"name","properties":{{"name":"EPSG:{}"}}}},)",
                           geometry.plane_srid);
    } else {
        out += R"(",)";
    }
    out += geometry.type == GeometryType::collection ? R"("geometries":)" : R"("coordinates":)";
    write_coordinates(out, geometry);
    out += '}';
}

}  // namespace vicinity

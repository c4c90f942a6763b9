#include "core/types/geometry.h"

#include <array>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"
#include "core/types/wkb.h"
#include "core/types/wkt.h"

namespace vicinity {
namespace {

Geometry make_rectangle(Point low, Point high, Space space) {
    return {GeometryType::polygon,
            space,
            {},
            {make_line({low, {high.x, low.y}, high, {low.x, high.y}, low}, space)}};
}

void require(bool condition, const char* message) {
    if (!condition) throw Error(ErrorCode::invalid_argument, message);
}

}  // namespace

Srid to_srid(double number) {
    if (number >= 0 && number <= max_srid && number == std::trunc(number)) {
        return static_cast<Srid>(number);
    }
    throw Error(ErrorCode::invalid_argument, "SRID {} is not a whole number from 0 to {}", number,
                max_srid)
        .with_hint("4326 is longitude and latitude, and any other SRID is a plane");
}

Srid common_srid(Srid a, Srid b) {
    if (a == b) return a;
    if (a == 0 || b == 0) {
        require_same_space(space_of_srid(a), space_of_srid(b));
        return std::max(a, b);
    }
    throw Error(ErrorCode::invalid_argument, "SRID {} cannot be mixed with SRID {}", a, b)
        .with_hint("ST_Transform(geometry, srid) reprojects one to the other");
}

void Geometry::set_srid(Srid srid) {
    space = space_of_srid(srid);
    plane_srid = space == Space::plane ? srid : 0;
    for (Geometry& part : parts) part.set_srid(space == Space::plane ? 0 : srid);
}

int Geometry::dimension() const {
    if (type != GeometryType::collection) return (static_cast<int>(type) - 1) % 3;
    int highest = 0;
    for (const Geometry& part : parts) highest = std::max(highest, part.dimension());
    return highest;
}

bool Geometry::empty() const {
    return points.empty() && std::ranges::all_of(parts, &Geometry::empty);
}

Box Geometry::bounds() const {
    Box box;
    for (const Point point : points) box.add(point);
    for (const Geometry& part : parts) {
        if (const Box inner = part.bounds(); !inner.empty()) {
            box.add(inner.low);
            box.add(inner.high);
        }
    }
    return box;
}

bool is_rectangle(const Geometry& geometry) {
    if (geometry.type != GeometryType::polygon || geometry.parts.size() != 1 ||
        geometry.parts[0].points.size() != 5) {
        return false;
    }
    const std::vector<Point>& ring = geometry.parts[0].points;
    for (std::size_t i = 0; i < 4; ++i) {
        if ((ring[i].x == ring[i + 1].x) == (ring[i].y == ring[i + 1].y) ||
            ring[i].x == ring[(i + 2) % 4].x || ring[i].y == ring[(i + 2) % 4].y) {
            return false;
        }
    }
    return true;
}

bool has_arcs(const Geometry& geometry) {
    bool has_line = false;
    geometry.for_each_simple([&](const Geometry& part) { has_line |= part.points.size() > 1; });
    return has_line && geometry.space == Space::sphere;
}

std::string_view name_of(GeometryType type) {
    constexpr std::array<std::string_view, 7> names = {
        "Point",           "LineString",   "Polygon",           "MultiPoint",
        "MultiLineString", "MultiPolygon", "GeometryCollection"};
    return names.at(static_cast<std::size_t>(type) - 1);
}

GeometryType part_type(GeometryType type) {
    if (type == GeometryType::multi_point) return GeometryType::point;
    return type == GeometryType::multi_polygon ? GeometryType::polygon : GeometryType::line;
}

GeometryType multi_type(GeometryType type) {
    if (type == GeometryType::point) return GeometryType::multi_point;
    if (type == GeometryType::line) return GeometryType::multi_line;
    return type == GeometryType::polygon ? GeometryType::multi_polygon : type;
}

Geometry polygons_of(const Geometry& geometry) {
    Geometry polygons{GeometryType::multi_polygon, geometry.space};
    geometry.for_each_simple([&polygons](const Geometry& part) {
        if (part.type == GeometryType::polygon && !part.empty()) polygons.parts.push_back(part);
    });
    return polygons;
}

Geometry make_point(Point point, Space space) {
    return {GeometryType::point, space, {point}, {}};
}

Geometry make_line(std::vector<Point> points, Space space) {
    return {GeometryType::line, space, std::move(points), {}};
}

Geometry make_envelope(Point south_west, Point north_east, Space space) {
    require_valid(south_west, space);
    require_valid(north_east, space);
    require(south_west.y <= north_east.y, "an envelope's south edge lies above its north edge");
    if (south_west.x <= north_east.x) return make_rectangle(south_west, north_east, space);
    require(space == Space::sphere, "a planar envelope's left edge lies right of its right edge");
    return {GeometryType::multi_polygon,
            space,
            {},
            {make_rectangle(south_west, {180, north_east.y}, space),
             make_rectangle({-180, south_west.y}, north_east, space)}};
}

void require_well_formed(const Geometry& geometry) {
    for (const Point point : geometry.points) require_valid(point, geometry.space);
    require(geometry.type != GeometryType::point || geometry.points.size() <= 1,
            "a point has one pair of coordinates");
    require(geometry.type != GeometryType::line || geometry.points.size() != 1,
            "a line needs at least two points");
    for (const Geometry& part : geometry.parts) {
        require(geometry.type == GeometryType::collection || part.type == part_type(geometry.type),
                "a multi-geometry has a part of another type");
        require(geometry.type != GeometryType::polygon ||
                    (part.points.size() >= 4 && part.points.front() == part.points.back()),
                "a polygon's ring needs at least four points, the last equal to the first");
        require_well_formed(part);
    }
}

Geometry to_geometry(const Value& value, Space text_space) {
    if (const auto* blob = std::get_if<Blob>(&value)) {
        if (auto geometry = decode_geometry(blob->bytes)) return std::move(*geometry);
    } else if (const auto* text = std::get_if<std::string>(&value)) {
        const std::string_view trimmed = trim(*text);
        if (trimmed.starts_with('{')) return parse_geojson(*text, text_space);
        if (const auto bytes = wkb_from_hex(trimmed)) return parse_wkb(*bytes, text_space);
        return parse_wkt(*text, text_space);
    }
    throw Error(ErrorCode::invalid_argument, "{} is not a geometry",
                is_null(value) ? "NULL" : excerpt(to_text(value)))
        .with_hint("write ST_Point(longitude, latitude), WKT or GeoJSON");
}

}  // namespace vicinity

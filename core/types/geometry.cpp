#include "core/types/geometry.h"

#include <array>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"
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
        return trim(*text).starts_with('{') ? parse_geojson(*text, text_space)
                                            : parse_wkt(*text, text_space);
    }
    throw Error(ErrorCode::invalid_argument, "{} is not a geometry",
                is_null(value) ? "NULL" : excerpt(to_text(value)))
        .with_hint("write ST_Point(longitude, latitude), WKT or GeoJSON");
}

}  // namespace vicinity

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/types/space.h"
#include "core/types/value.h"

namespace vicinity {

/// Numbered as in well-known binary.
enum class GeometryType : std::uint8_t {
    point = 1,
    line,
    polygon,
    multi_point,
    multi_line,
    multi_polygon,
    collection,
};

/// Parsers refuse collections that are nested deeper than this, so that the code that recurses over
/// a geometry cannot overflow the stack. It is a free choice, far above real data.
inline constexpr int max_geometry_depth = 16;

inline constexpr Srid sphere_srid = 4326;

/// The highest SRID, as in PostGIS.
inline constexpr Srid max_srid = 999'999;

inline Space space_of_srid(Srid srid) {
    return srid == sphere_srid ? Space::sphere : Space::plane;
}

/// @throws Error `invalid_argument` unless it is a whole number from 0 to `max_srid`.
Srid to_srid(double number);

/// The SRID of what is computed from two geometries: the one that is not 0, if there is one.
/// @throws Error `invalid_argument` if they are the sphere and a plane, or two different planes.
Srid common_srid(Srid a, Srid b);

/// A point or a line has `points`. Any other type has `parts`: a polygon's are its rings, as
/// closed lines, the outer one first.
struct Geometry {
    GeometryType type = GeometryType::collection;
    Space space = Space::sphere;
    std::vector<Point> points;
    std::vector<Geometry> parts;

    /// 0 on the sphere. Only the outermost geometry's counts. Computations go by `space` and return
    /// 0 here, so their caller labels the result.
    Srid plane_srid = 0;

    bool operator==(const Geometry&) const = default;
    Srid srid() const { return space == Space::sphere ? sphere_srid : plane_srid; }
    bool has_parts() const { return type > GeometryType::line; }
    bool empty() const;
    Box bounds() const;

    /// Labels it, which may move it to the other space. No coordinate is changed or checked.
    void set_srid(Srid srid);

    /// 0 for points, 1 for lines and 2 for polygons. A collection has that of its highest member.
    int dimension() const;

    /// Calls `visit` with each point, line and polygon in it.
    template <class Visit>
    void for_each_simple(const Visit& visit) const {
        if (type <= GeometryType::polygon) return visit(*this);
        for (const Geometry& part : parts) part.for_each_simple(visit);
    }

    /// Calls `visit` with the points of each point, line and ring in it.
    template <class Visit>
    void for_each_path(const Visit& visit) const {
        if (!has_parts()) return visit(points);
        for (const Geometry& part : parts) part.for_each_path(visit);
    }

    /// Calls `visit` with each coordinate pair, which it may change.
    template <class Visit>
    void transform(const Visit& visit) {
        for (Point& point : points) visit(point);
        for (Geometry& part : parts) part.transform(visit);
    }
};

/// Whether it has a line on the sphere, whose segments are great-circle arcs.
bool has_arcs(const Geometry& geometry);

/// Whether it is a polygon that fills its bounds, with a vertex only at each corner.
bool is_rectangle(const Geometry& geometry);

/// The space of a column's geometries; the sphere unless its type says otherwise.
inline Space space_of(ColumnType type) {
    return type == ColumnType::planar_geometry ? Space::plane : Space::sphere;
}

inline ColumnType geometry_type_in(Space space) {
    return space == Space::plane ? ColumnType::planar_geometry : ColumnType::geometry;
}

/// As GeoJSON spells it: "LineString".
std::string_view name_of(GeometryType type);

/// The type of the parts of a polygon or of a multi-geometry.
GeometryType part_type(GeometryType type);

/// The multi-geometry whose parts are points, lines or polygons. Any other type is returned as it
/// is.
GeometryType multi_type(GeometryType type);

/// Its polygons that are not empty, as a multi-polygon.
Geometry polygons_of(const Geometry& geometry);

Geometry make_point(Point point, Space space);
Geometry make_line(std::vector<Point> points, Space space);

/// On the sphere, a west edge beyond the east edge wraps across 180 degrees.
Geometry make_envelope(Point south_west, Point north_east, Space space);

/// @throws Error `invalid_argument` for a coordinate out of range, a line of one point, a ring
/// that is not closed, or a part of the wrong type.
void require_well_formed(const Geometry& geometry);

/// A geometry from its blob, or from text: WKT, GeoJSON or hexadecimal WKB. Text that names no SRID
/// is taken to be in `text_space`.
/// @throws Error `invalid_argument`
Geometry to_geometry(const Value& value, Space text_space = Space::sphere);

}  // namespace vicinity

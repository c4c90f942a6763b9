#include "sql/result/geojson_export.h"

#include "core/spatial/antimeridian.h"
#include "core/spatial/measure.h"

namespace vicinity::sql {
namespace {

void wind_rings(Geometry& geometry) {
    for (Geometry& part : geometry.parts) {
        if (geometry.type != GeometryType::polygon) {
            wind_rings(part);
            continue;
        }
        // A polygon's edges are straight in its coordinates, on the sphere too.
        const double area = ring_area(part.points, Space::plane);
        const bool is_outer = &part == geometry.parts.data();
        if (is_outer ? area < 0 : area > 0) std::ranges::reverse(part.points);
    }
}

}  // namespace

Geometry for_export(Geometry geometry, Reprojector& reprojector) {
    if (geometry.plane_srid != 0)
        geometry = reprojector.reproject(std::move(geometry), sphere_srid);
    wind_rings(geometry);
    return cut_lines_at_antimeridian(std::move(geometry));
}

}  // namespace vicinity::sql

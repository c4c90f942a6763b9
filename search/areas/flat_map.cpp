#include "search/areas/flat_map.h"

#include "core/spatial/antimeridian.h"

namespace vicinity::search {

FlatMap::FlatMap(Point centre, Space space) : centre_(centre), space_(space) {
    if (space == Space::plane) return;
    constexpr double metres_per_degree = earth_radius * radians_per_degree;
    constexpr double least_cosine = 0.01;  // So that the pole itself has a scale.
    scale_ = {metres_per_degree * std::max(std::cos(centre.y * radians_per_degree), least_cosine),
              metres_per_degree};
}

Geometry FlatMap::finish(Geometry polygons) const {
    polygons.set_srid(space_ == Space::sphere ? sphere_srid : 0);
    if (space_ == Space::sphere) polygons = wrap_polygons(std::move(polygons));
    if (polygons.type == GeometryType::multi_polygon && polygons.parts.size() == 1) {
        return std::move(polygons.parts.front());
    }
    return polygons;
}

// On the sphere it is about a street's width. A plane's unit is unknown, so there it is a tenth of
// the mean edge, which in a town comes to about the same.
double finest_detail(const index::RoadGeometry& roads) {
    if (roads.space() == Space::sphere) return 12;
    const std::size_t samples = std::min<std::size_t>(roads.edge_count(), 1024);
    double total = 0;
    for (std::size_t i = 0; i < samples; ++i) {
        total += roads.length({static_cast<std::uint32_t>(i * roads.edge_count() / samples)});
    }
    return total > 0 ? total / static_cast<double>(samples) / 10 : 1;
}

}  // namespace vicinity::search

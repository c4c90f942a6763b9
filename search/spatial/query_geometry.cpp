#include "search/spatial/query_geometry.h"

namespace vicinity::search {
namespace {

/// In degrees, a tenth of a millimetre: room for the rounding of inverse trigonometric functions.
constexpr double coordinate_margin = 1e-9;

std::size_t vertices_in(const Geometry& geometry) {
    std::size_t count = 0;
    geometry.for_each_path([&count](const std::vector<Point>& path) { count += path.size(); });
    return count;
}

}  // namespace

BoundingBox bounding_box_of(const Geometry& geometry) {
    return has_arcs(geometry) ? PreparedShape(geometry).shape().bounds()
                              : bounding_box_of(geometry.bounds(), geometry.space);
}

// On the sphere, each of a vector's components is a product of a sine or a cosine of the latitude
// and one of the longitude. So it is greatest and least at the box's limits, or at a multiple of 90
// degrees between them.
BoundingBox bounding_box_of(const Box& box, Space space) {
    BoundingBox bounds;
    for (const double x : {box.low.x, box.high.x, -90.0, 0.0, 90.0}) {
        for (const double y : {box.low.y, box.high.y, 0.0}) {
            if (!box.contains({x, y})) continue;
            bounds.add(to_vector({x, y}, space), space == Space::sphere ? 1e-3 : 0);
        }
    }
    return bounds;
}

Box coordinates_in(const BoundingBox& box, Space space) {
    if (space == Space::plane) return {{box.low[0], box.low[1]}, {box.high[0], box.high[1]}};
    // Near a pole, the last bit of z is worth a tenth of a metre.
    const auto latitude = [](double z) {
        return std::asin(std::clamp(z / earth_radius, -1.0, 1.0)) / radians_per_degree;
    };
    Box range{{-180, latitude(box.low[2] - 1e-6) - coordinate_margin},
              {180, latitude(box.high[2] + 1e-6) + coordinate_margin}};
    const bool meets_antimeridian =
        box.low[0] <= 1e-6 && box.low[1] <= 1e-6 && box.high[1] >= -1e-6;
    if (meets_antimeridian) return range;
    std::swap(range.low.x, range.high.x);
    for (const double x : {box.low[0], box.high[0]}) {
        for (const double y : {box.low[1], box.high[1]}) {
            const double longitude = std::atan2(y, x) / radians_per_degree;
            range.low.x = std::min(range.low.x, longitude - coordinate_margin);
            range.high.x = std::max(range.high.x, longitude + coordinate_margin);
        }
    }
    return range;
}

QueryGeometry::QueryGeometry(Geometry geometry)
    : geometry_(std::move(geometry)), vertices_(vertices_in(geometry_)) {
    if (geometry_.type == GeometryType::point && !geometry_.empty()) {
        vector_ = to_vector(geometry_.points.front(), geometry_.space);
    }
    if (is_rectangle(geometry_)) rectangle_ = geometry_.bounds();
}

const PreparedGeometry& QueryGeometry::prepared() {
    return prepared_ ? *prepared_ : prepared_.emplace(geometry_);
}

Shape QueryGeometry::shape() {
    return (shape_ ? *shape_ : shape_.emplace(geometry_)).shape();
}

bool QueryGeometry::is_larger_than(const PreparedGeometry& row) const {
    return !vector_ && vertices_ >= vertices_in(row.geometry());
}

bool QueryGeometry::is_related(Relation relation, const PreparedGeometry& row) {
    return is_larger_than(row) ? prepared().holds(converse(relation), row.geometry())
                               : row.holds(relation, geometry_);
}

std::optional<double> QueryGeometry::distance_to(const PreparedGeometry& row,
                                                 Cancellation& cancellation) {
    const Geometry& own = row.geometry();
    if (vector_ && own.type == GeometryType::point && !own.empty()) {
        return distance(own.points.front(), geometry_.points.front(), own.space);
    }
    return is_larger_than(row) ? prepared().distance(own, cancellation)
                               : row.distance(geometry_, cancellation);
}

}  // namespace vicinity::search

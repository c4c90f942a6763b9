#include "core/spatial/great_circle.h"

// Boost 1.74's own headers include some that it has deprecated.
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/algorithms/densify.hpp>
#include <boost/geometry/algorithms/envelope.hpp>
#include <boost/geometry/geometries/geometries.hpp>
#include <boost/geometry/strategies/spherical/densify.hpp>
#include <boost/geometry/strategies/spherical/distance_haversine.hpp>
#include <boost/geometry/strategies/spherical/envelope_segment.hpp>

namespace vicinity {
namespace {

namespace bg = boost::geometry;
using Position = bg::model::point<double, 2, bg::cs::spherical_equatorial<bg::degree>>;

Position position_of(Point point) {
    return {point.x, point.y};
}

}  // namespace

double arc_length(Point from, Point to) {
    return bg::strategy::distance::haversine<double>(earth_radius)
        .apply(position_of(from), position_of(to));
}

void append_points_between(Point from, Point to, double spacing, std::vector<Point>& points) {
    // Antipodes lie on every great circle, so the strategy has none to follow.
    if (to_vector(from, Space::sphere) == to_vector(to, Space::sphere) * -1) return;
    bg::model::linestring<Position> dense;
    bg::densify(bg::model::linestring<Position>{position_of(from), position_of(to)}, dense, spacing,
                bg::strategy::densify::spherical<double>(earth_radius));
    for (std::size_t i = 1; i + 1 < dense.size(); ++i) {
        const Point point{bg::get<0>(dense[i]), bg::get<1>(dense[i])};
        if (is_valid(point, Space::sphere)) points.push_back(point);
    }
}

Box with_room_for_arcs(const Box& box) {
    if (box.high.x - box.low.x >= 180) return {{-180, -90}, {180, 90}};
    // Of all those arcs, the ones between the corners bulge the farthest.
    Box roomy = box;
    for (const double latitude : {box.low.y, box.high.y}) {
        bg::model::box<Position> envelope;
        bg::strategy::envelope::spherical_segment<double>::apply(
            Position{box.low.x, latitude}, Position{box.high.x, latitude}, envelope);
        roomy.add({box.low.x, bg::get<bg::min_corner, 1>(envelope)});
        roomy.add({box.low.x, bg::get<bg::max_corner, 1>(envelope)});
    }
    // Every longitude meets at a pole. The margin is 11 cm, for rounding in the strategy.
    constexpr double margin = 1e-6;
    const bool has_pole = roomy.low.y <= -90 || roomy.high.y >= 90;
    const bool wraps = has_pole || roomy.low.x <= -180 || roomy.high.x >= 180;
    return {{wraps ? -180 : roomy.low.x - margin, roomy.low.y - margin},
            {wraps ? 180 : roomy.high.x + margin, roomy.high.y + margin}};
}

}  // namespace vicinity

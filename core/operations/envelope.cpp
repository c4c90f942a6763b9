#include "core/operations/envelope.h"

#include "core/operations/parts.h"
#include "core/spatial/great_circle.h"

namespace vicinity {
namespace {

/// How far a circle of this angular radius reaches east and west, in degrees, when its centre is
/// anywhere in the box. That is farthest at the latitude nearest to a pole.
double reach_in_longitude(const Box& box, double radians) {
    const double latitude = std::max(-box.low.y, box.high.y) * radians_per_degree;
    if (latitude + radians >= std::numbers::pi / 2) return radians == 0 ? 0 : 360;
    return std::asin(std::min(1.0, std::sin(radians) / std::cos(latitude))) / radians_per_degree;
}

}  // namespace

Geometry box_as_geometry(const Box& box, Space space) {
    if (box.low == box.high) return make_point(box.low, space);
    if (box.low.x == box.high.x || box.low.y == box.high.y) {
        return make_line({box.low, box.high}, space);
    }
    return reversed(make_envelope(box.low, box.high, space));
}

Geometry expanded_box(const Geometry& geometry, double distance) {
    const Space space = geometry.space;
    if (geometry.empty()) return geometry;
    Box box = has_arcs(geometry) ? with_room_for_arcs(geometry.bounds()) : geometry.bounds();
    Point margin{distance, distance};
    if (space == Space::sphere) {
        const double radians = distance / earth_radius;
        margin = {std::copysign(reach_in_longitude(box, std::abs(radians)), distance),
                  radians / radians_per_degree};
    }
    box = {{box.low.x - margin.x, box.low.y - margin.y},
           {box.high.x + margin.x, box.high.y + margin.y}};
    if (box.low.x > box.high.x || box.low.y > box.high.y) return {GeometryType::polygon, space};
    if (space == Space::sphere) {
        const bool goes_round = box.high.x - box.low.x >= 360;
        box = {{goes_round ? -180 : std::remainder(box.low.x, 360), std::max(box.low.y, -90.0)},
               {goes_round ? 180 : std::remainder(box.high.x, 360), std::min(box.high.y, 90.0)}};
    }
    return reversed(make_envelope(box.low, box.high, space));
}

}  // namespace vicinity

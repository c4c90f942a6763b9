#include "core/operations/bearing.h"

namespace vicinity {

std::optional<double> azimuth_between(Point from, Point to, Space space) {
    const Vector start = to_vector(from, space);
    const Vector end = to_vector(to, space);
    if (start == end) return std::nullopt;
    // Rounding must not turn due north into a whole turn.
    if (from.x == to.x) return to.y > from.y ? 0 : std::numbers::pi;
    const Frame frame = frame_at(start, space);
    const double angle = std::atan2(dot(end - start, frame.east), dot(end - start, frame.north));
    return angle < 0 ? angle + 2 * std::numbers::pi : angle;
}

Point destination(Point from, double distance, double azimuth, Space space) {
    if (distance == 0) return from;
    const Vector start = to_vector(from, space);
    const Frame frame = frame_at(start, space);
    const Vector direction = frame.east * std::sin(azimuth) + frame.north * std::cos(azimuth);
    return to_point(travel(start, direction * distance, space), space);
}

}  // namespace vicinity

// The error terms are the remainder in Taylor's theorem. Go from the centre to a point of the cell
// in unit time, straight in coordinates, and let h(t) be the distance to a target. Then
// h(0) + h'(0) is `Tangent::at`, and h(1) differs from it by h''(t) / 2 for some t, where
//
//   h'' = k * (speed across the line to the target)^2 + (acceleration away from the target).
//
// On the plane k = 1 / h, and there is no acceleration. On a sphere of radius R,
// k = cot(h / R) / R.
#include "search/location/search_cell.h"

namespace vicinity::search {
namespace {

constexpr double metres_per_degree = earth_radius * radians_per_degree;

}  // namespace

SearchCell::SearchCell(const Box& box, Space space)
    : box_(box),
      space_(space),
      centre_(to_vector(box.centre(), space)),
      half_size_{(box.high.x - box.low.x) / 2, (box.high.y - box.low.y) / 2} {
    if (space == Space::sphere) {
        const double cos_latitude =
            std::sqrt(centre_.x * centre_.x + centre_.y * centre_.y) / earth_radius;
        const Point angle{half_size_.x * radians_per_degree, half_size_.y * radians_per_degree};
        // A cosine changes no faster than its angle.
        const double max_cos_latitude = std::min(1.0, cos_latitude + angle.y);
        unit_distance_ = {metres_per_degree * cos_latitude, metres_per_degree};
        half_size_ = {earth_radius * angle.x * max_cos_latitude, earth_radius * angle.y};
        // At rates x and y of longitude and latitude, the acceleration is 2 R x y sin(latitude)
        // along the parallel, and R x^2 sin(latitude) cos(latitude) along the meridian.
        max_acceleration_ = earth_radius * angle.x * (2 * angle.y + angle.x * max_cos_latitude);
    }
    radius_ = std::sqrt(half_size_.x * half_size_.x + half_size_.y * half_size_.y);
}

std::size_t SearchCell::split(std::array<Box, 4>& parts) const {
    // The first limit is a few units in the last place of the centre. The second is for a cell at
    // the origin of the plane, and keeps squares far from underflow.
    if (radius_ <= 1e-15 * norm(centre_) || radius_ < 1e-100) return 0;
    const Point middle = box_.centre();
    parts[0] = box_;
    std::size_t count = 1;
    for (double Point::*axis : {&Point::x, &Point::y}) {
        // A side that is much the shorter stays whole. A ratio near sqrt(2) keeps cells closest to
        // square, which gives the least radius for their area.
        if (half_size_.*axis * 1.5 < std::max(half_size_.x, half_size_.y)) continue;
        if (middle.*axis <= box_.low.*axis || middle.*axis >= box_.high.*axis) continue;
        for (std::size_t i = 0; i < count; ++i) {
            parts[count + i] = parts[i];
            parts[i].high.*axis = parts[count + i].low.*axis = middle.*axis;
        }
        count *= 2;
    }
    return count == 1 ? 0 : count;
}

Point SearchCell::offset_of(Point point) const {
    return {(point.x - box_.centre().x) * unit_distance_.x,
            (point.y - box_.centre().y) * unit_distance_.y};
}

Point SearchCell::point_at(Point offset) const {
    return {std::clamp(box_.centre().x + (unit_distance_.x > 0 ? offset.x / unit_distance_.x : 0),
                       box_.low.x, box_.high.x),
            std::clamp(box_.centre().y + offset.y / unit_distance_.y, box_.low.y, box_.high.y)};
}

SearchCell::Tangent SearchCell::tangent_to(Vector target, const Frame& frame) const {
    const Vector direction = heading(centre_, target, space_);
    return {distance(centre_, target, space_),
            {dot(direction, frame.east), dot(direction, frame.north)}};
}

// k is not negative on the plane, nor on the sphere within a quarter circle of the target. Beyond
// that it is lowest at the farthest point, and it has no bound at the antipode.
double SearchCell::lower_error(double centre_distance) const {
    const double angle = (centre_distance + radius_) / earth_radius;
    if (space_ == Space::plane || angle <= std::numbers::pi / 2) return max_acceleration_ / 2;
    if (angle >= std::numbers::pi) return infinity;
    return (max_acceleration_ - radius_ * radius_ / (earth_radius * std::tan(angle))) / 2;
}

// k is at most 1 / h in both spaces, and has no bound if the target may be in the cell.
double SearchCell::upper_error(double centre_distance) const {
    return centre_distance <= radius_
               ? infinity
               : (max_acceleration_ + radius_ * radius_ / (centre_distance - radius_)) / 2;
}

// Liang-Barsky clipping: the edge is in the box from the parameter `enter` to `leave`.
std::optional<AllowedArea::BorderEdge> SearchCell::clip(const AllowedArea::BorderEdge& edge) const {
    double enter = 0;
    double leave = 1;
    for (double Point::*axis : {&Point::x, &Point::y}) {
        const double start = edge.from.*axis;
        const double step = edge.to.*axis - start;
        if (std::max(start, edge.to.*axis) < box_.low.*axis ||
            std::min(start, edge.to.*axis) > box_.high.*axis) {
            return std::nullopt;
        }
        if (step == 0) continue;
        const double one = (box_.low.*axis - start) / step;
        const double other = (box_.high.*axis - start) / step;
        enter = std::max(enter, std::min(one, other));
        leave = std::min(leave, std::max(one, other));
    }
    // The margin of a few roundings keeps an edge that just touches a corner.
    if (enter > leave + 1e-15) return std::nullopt;
    const auto at = [&](double t) {
        return Point{std::clamp(std::lerp(edge.from.x, edge.to.x, t), box_.low.x, box_.high.x),
                     std::clamp(std::lerp(edge.from.y, edge.to.y, t), box_.low.y, box_.high.y)};
    };
    return AllowedArea::BorderEdge{at(enter), at(leave)};
}

}  // namespace vicinity::search

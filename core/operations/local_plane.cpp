#include "core/operations/local_plane.h"

namespace vicinity {

LocalPlane::LocalPlane(const Geometry& all) : space_(all.space) {
    if (space_ == Space::plane || all.empty()) return;
    const Box box = all.bounds();
    constexpr double metres_per_degree = earth_radius * radians_per_degree;
    const double latitude = std::clamp(0.0, box.low.y, box.high.y);
    scale_ = {metres_per_degree * std::cos(latitude * radians_per_degree), metres_per_degree};
    // A polygon never crosses longitude 180, but a line goes the short way round.
    if (all.dimension() == 2) return;
    all.for_each_path([this](const std::vector<Point>& line) {
        const auto crosses = [](Point a, Point b) { return std::abs(a.x - b.x) > 180; };
        crosses_antimeridian_ |= std::ranges::adjacent_find(line, crosses) != line.end();
    });
}

Geometry LocalPlane::flatten(Geometry geometry) {
    if (space_ == Space::plane) return geometry;
    geometry.set_srid(0);
    geometry.transform([this](Point& point) {
        const double longitude = crosses_antimeridian_ && point.x < 0 ? point.x + 360 : point.x;
        const Point flat{longitude * scale_.x, point.y * scale_.y};
        originals_.try_emplace({flat.x, flat.y}, point);
        point = flat;
    });
    return geometry;
}

Geometry LocalPlane::restore(Geometry geometry) const {
    if (space_ == Space::plane) return geometry;
    geometry.set_srid(sphere_srid);
    geometry.transform([this](Point& point) {
        const auto original = originals_.find({point.x, point.y});
        point = original != originals_.end() ? original->second
                                             : Point{std::remainder(point.x / scale_.x, 360),
                                                     std::clamp(point.y / scale_.y, -90.0, 90.0)};
    });
    return geometry;
}

}  // namespace vicinity

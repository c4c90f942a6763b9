#include "search/location/allowed_area.h"

#include "core/spatial/topology.h"

namespace vicinity::search {

AllowedArea::AllowedArea(const LocationQuery& query) : space_(query.space), apart_(query.apart) {
    if (!query.inside && !query.outside) return;
    const Point corner = max_corner(space_);
    Geometry region = query.inside ? dissolve(*query.inside)
                                   : make_envelope({-corner.x, -corner.y}, corner, space_);
    if (query.outside) region = difference(region, *query.outside);
    region_ = std::make_unique<PreparedGeometry>(region);
    const auto add_path = [this](const std::vector<Point>& points) {
        if (points.size() == 1) border_.push_back({points[0], points[0]});
        for (std::size_t i = 1; i < points.size(); ++i) {
            border_.push_back({points[i - 1], points[i]});
        }
    };
    region.for_each_simple([&](const Geometry& part) {
        add_path(part.points);
        for (const Geometry& ring : part.parts) add_path(ring.points);
    });
}

void AllowedArea::keep_away_from(Point answer) {
    if (apart_ > 0) discs_.push_back(to_vector(answer, space_));
}

bool AllowedArea::is_apart(Vector position) const {
    return std::ranges::all_of(
        discs_, [&](Vector centre) { return distance(position, centre, space_) >= apart_; });
}

Point AllowedArea::pushed_apart(Point point) const {
    for (const Vector disc : discs_) {
        const Vector position = to_vector(point, space_);
        if (distance(position, disc, space_) >= apart_) continue;
        // The margins keep it outside the disc after it is rounded to coordinates.
        const double radius = apart_ * (1 + 1e-14) + 1e-14 * norm(disc);
        point = to_point(travel(disc, heading(disc, position, space_) * radius, space_), space_);
    }
    return point;
}

Point AllowedArea::nudged_inside(Point point) const {
    // At least 18 units in the last place, which is more than clipping an edge usually loses.
    const double step = 4e-15 * (std::abs(point.x) + std::abs(point.y));
    for (const Point direction : {Point{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
        const Point moved{point.x + step * direction.x, point.y + step * direction.y};
        if (allows(moved)) return moved;
    }
    return point;
}

}  // namespace vicinity::search

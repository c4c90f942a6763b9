#pragma once

#include "core/types/geometry.h"
#include "index/network/road_geometry.h"

namespace vicinity::search {

/// Coordinates in metres east and north of a centre, by an equirectangular projection. It only
/// shifts and scales each axis, so a polygon's edges stay straight. On a plane it only shifts.
class FlatMap {
public:
    FlatMap(Point centre, Space space);

    /// On the sphere it goes the short way round from the centre.
    Point flatten(Point point) const {
        double east = point.x - centre_.x;
        if (space_ == Space::sphere && std::abs(east) > 180) east -= std::copysign(360, east);
        return {east * scale_.x, (point.y - centre_.y) * scale_.y};
    }

    /// Its longitude may be out of range.
    Point restore(Point flat) const {
        return {centre_.x + flat.x / scale_.x, centre_.y + flat.y / scale_.y};
    }

    /// Takes a multi-polygon whose points have been restored. It cuts that at longitude 180 and at
    /// the poles, and gives a polygon if there is only one.
    Geometry finish(Geometry polygons) const;

private:
    Point centre_;
    Space space_;
    Point scale_{1, 1};
};

/// The size, in metres or the plane's unit, of the smallest thing that an area around roads shows.
double finest_detail(const index::RoadGeometry& roads);

}  // namespace vicinity::search

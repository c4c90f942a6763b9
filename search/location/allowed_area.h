#pragma once

#include <memory>
#include <vector>

#include "core/spatial/relation.h"
#include "search/location/location.h"

namespace vicinity::search {

/// Where a location may lie: the region, which is INSIDE minus OUTSIDE, minus an open disc of
/// radius APART around each earlier answer. The borders of the region and of the discs are allowed.
/// Not thread-safe.
class AllowedArea {
public:
    /// An edge of the region's border, straight in coordinates even on the sphere. An isolated
    /// point is an edge with equal ends.
    struct BorderEdge {
        Point from;
        Point to;
    };

    explicit AllowedArea(const LocationQuery& query);

    void keep_away_from(Point answer);

    bool in_region(Point point) const { return !region_ || region_->intersects(point); }
    bool is_apart(Vector position) const;
    bool allows(Point point) const {
        return is_apart(to_vector(point, space_)) && in_region(point);
    }

    /// The point, moved straight out of each disc that holds it. A later move can undo an earlier
    /// one, so the result must still be tested.
    Point pushed_apart(Point point) const;

    /// For a point that was computed on the border but rounded to just outside it: an allowed point
    /// a few units in the last place away. If there is none, as beside a line, the point itself.
    Point nudged_inside(Point point) const;

    std::span<const BorderEdge> border() const { return border_; }
    std::span<const Vector> discs() const { return discs_; }
    double disc_radius() const { return apart_; }

private:
    Space space_;
    double apart_;
    std::unique_ptr<PreparedGeometry> region_;  // Null if the query has no region.
    std::vector<BorderEdge> border_;
    std::vector<Vector> discs_;  // Their centres.
};

}  // namespace vicinity::search

#pragma once

#include "core/spatial/relation.h"
#include "core/spatial/shape.h"
#include "search/spatial/loose_tree.h"

namespace vicinity::search {

/// A box that holds a geometry that is not empty, with the inside of its polygons.
BoundingBox bounding_box_of(const Geometry& geometry);

/// A box that holds every point whose coordinates lie in `box`.
BoundingBox bounding_box_of(const Box& box, Space space);

/// The reverse: a range of coordinates that holds those of every point in `box`.
Box coordinates_in(const BoundingBox& box, Space space);

/// The geometry that the rows of a table are compared with. Its tests give what SQL's functions do.
/// Not thread-safe.
class QueryGeometry {
public:
    explicit QueryGeometry(Geometry geometry);

    const Geometry& geometry() const { return geometry_; }

    /// A squared chord that is not above its distance from anything in the box. It must not be
    /// empty.
    double squared_lower_bound(const BoundingBox& box) {
        return vector_ ? box.squared_distance(*vector_)
                       : shape().squared_lower_bound_with_inside(box);
    }

    /// Whether "row RELATION this".
    bool is_related(Relation relation, Point row) {
        if (rectangle_) {
            const auto [low, high] = *rectangle_;
            if (row.x > low.x && row.x < high.x && row.y > low.y && row.y < high.y) {
                return holds_for_inner_point(relation);
            }
            // On the sphere, longitude 180 has two names.
            if (!rectangle_->contains(row) && std::abs(row.x) != 180) return false;
        }
        return prepared().holds(converse(relation), row);
    }
    bool is_related(Relation relation, const PreparedGeometry& row);

    /// It must not be empty.
    double distance_to(const SpatialItem& point) {
        return vector_ ? distance(point.vector, *vector_, geometry_.space)
                       : shape().distance(point.point, point.vector);
    }

    /// Nothing if either is empty.
    std::optional<double> distance_to(const PreparedGeometry& row, Cancellation& cancellation);

private:
    static bool holds_for_inner_point(Relation relation) {
        return relation == Relation::intersects || relation == Relation::within ||
               relation == Relation::within_properly || relation == Relation::covered_by ||
               relation == Relation::boxes_meet;
    }

    const PreparedGeometry& prepared();
    Shape shape();
    bool is_larger_than(const PreparedGeometry& row) const;

    Geometry geometry_;
    std::size_t vertices_;
    std::optional<Vector> vector_;  // If it is a point.
    std::optional<Box> rectangle_;  // If it is one.
    std::optional<PreparedGeometry> prepared_;
    std::optional<PreparedShape> shape_;
};

}  // namespace vicinity::search

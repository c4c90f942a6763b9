#include "search/common/straight_origin.h"

namespace vicinity::search {

StraightOrigin::StraightOrigin(const Geometry& geometry, Cancellation& cancellation)
    : space_(geometry.space), cancellation_(cancellation) {
    if (geometry.type != GeometryType::point) shape_ = prepared_.emplace(geometry).shape();
    point_ = shape_ ? shape_->points().front() : geometry.points.front();
    vector_ = to_vector(point_, space_);
}

StraightOrigin::StraightOrigin(const index::TableSnapshot& table, index::Slot slot,
                               Cancellation& cancellation)
    : space_(table.space().value()),
      shape_(table.shape(slot)),
      point_(table.point(slot)),
      vector_(table.vector(slot)),
      cancellation_(cancellation) {}

double StraightOrigin::distance(const Shape& shape) const {
    return shape_ ? shape_->distance(shape, cancellation_) : shape.distance(point_, vector_);
}

double StraightOrigin::lower_bound(const Shape& shape) const {
    return shape_ ? lower_bound(shape.bounds())
                  : bound_of_chord(shape.lower_bound(point_, vector_));
}

double StraightOrigin::distance_from_shape(Point point, Vector vector) const {
    return shape_.value().distance(point, vector);
}

double StraightOrigin::squared_chord_from_shape(const BoundingBox& box) const {
    return shape_.value().squared_lower_bound_with_inside(box);
}

}  // namespace vicinity::search

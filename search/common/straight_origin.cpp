#include "search/common/straight_origin.h"

namespace vicinity::search {

StraightOrigin::StraightOrigin(const Geometry& geometry, Cancellation& cancellation)
    : space_(geometry.space), cancellation_(cancellation) {
    if (geometry.type != GeometryType::point) prepared_.emplace(geometry);
    point_ = prepared_ ? prepared_->shape().points().front() : geometry.points.front();
    vector_ = to_vector(point_, space_);
}

double StraightOrigin::distance(const Shape& shape) const {
    return prepared_ ? prepared_->shape().distance(shape, cancellation_)
                     : shape.distance(point_, vector_);
}

double StraightOrigin::lower_bound(const Shape& shape) const {
    return prepared_ ? lower_bound(shape.bounds())
                     : bound_of_chord(shape.lower_bound(point_, vector_));
}

double StraightOrigin::distance_from_shape(Point point, Vector vector) const {
    return prepared_.value().shape().distance(point, vector);
}

double StraightOrigin::squared_chord_from_shape(const BoundingBox& box) const {
    return prepared_.value().shape().squared_lower_bound_with_inside(box);
}

}  // namespace vicinity::search

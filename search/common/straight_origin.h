#pragma once

#include "index/table/table_snapshot.h"

namespace vicinity::search {

/// The start of a search in straight lines: a point or a shape. Its distances to rows are those of
/// ST_Distance, bit for bit. A `table` is a TableIndex or a TableSnapshot.
class StraightOrigin {
public:
    /// The geometry must not be empty.
    StraightOrigin(const Geometry& geometry, Cancellation& cancellation);

    /// From a row. The table must outlive it.
    StraightOrigin(const index::TableSnapshot& table, index::Slot slot, Cancellation& cancellation);

    StraightOrigin(const StraightOrigin&) = delete;
    StraightOrigin& operator=(const StraightOrigin&) = delete;

    Space space() const { return space_; }

    /// A point on it.
    Vector vector() const { return vector_; }

    double distance(const auto& table, index::Slot slot) const {
        const std::optional<Shape> shape = table.shape(slot);
        return shape ? distance(*shape) : distance_to_point(table, slot);
    }

    /// The same for a row that is known to be a point.
    double distance_to_point(const auto& table, index::Slot slot) const {
        if (shape_) return distance_from_shape(table.point(slot), table.vector(slot));
        return vicinity::distance(vector_, table.vector(slot), space_);
    }

    /// Cheap, and not above the row's distance. For a row that is a point it is that distance.
    double lower_bound(const auto& table, index::Slot slot) const {
        const std::optional<Shape> shape = table.shape(slot);
        return shape ? lower_bound(*shape) : distance_to_point(table, slot);
    }

    /// Not above the distance of anything in the box.
    double lower_bound(const BoundingBox& box) const {
        return bound_of_chord(std::sqrt(squared_chord(box)));
    }

    /// Not above the squared chord to anything in the box, but for rounding.
    double squared_chord(const BoundingBox& box) const {
        return shape_ ? squared_chord_from_shape(box) : box.squared_distance(vector_);
    }

private:
    double distance(const Shape& shape) const;
    double lower_bound(const Shape& shape) const;
    double distance_from_shape(Point point, Vector vector) const;
    double squared_chord_from_shape(const BoundingBox& box) const;

    /// The margin keeps rounding from lifting a bound above a distance.
    double bound_of_chord(double chord) const {
        return distance_of_chord(chord * (1 - 1e-12), space_);
    }

    Space space_;
    std::optional<PreparedShape> prepared_;  // The owner of `shape_`, unless a table is.
    std::optional<Shape> shape_;             // Nothing for a point.
    Point point_;
    Vector vector_;
    Cancellation& cancellation_;
};

}  // namespace vicinity::search

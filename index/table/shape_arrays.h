#pragma once

#include <memory>
#include <optional>

#include "core/spatial/shape.h"
#include "index/common/csr_array.h"
#include "index/common/slot_set.h"

namespace vicinity::index {

/// The shapes of an index's rows, end to end. A row that is a point has none, and if no row has one
/// they take no room. Immutable, and shared by all threads.
class ShapeArrays {
public:
    /// Appends the arrays. `shapes` is by slot, with null for a point, or else is empty.
    static void build(std::span<const PreparedShape* const> shapes, storage::Arrays& arrays);

    /// @throws Error `corrupt`
    void read(storage::Arrays::Reader& reader, std::size_t rows);

    bool empty() const { return steps_.empty(); }

    /// Null for a point.
    const BoundingBox* bounds(Slot slot) const {
        return empty() || boxes_[slot].empty() ? nullptr : boxes_[slot].data();
    }

    std::optional<Shape> shape(Slot slot, Space space) const {
        if (bounds(slot) == nullptr) return std::nullopt;
        const std::span<const Point> points = points_[slot];
        return Shape(space, points, steps_.subspan(points_.start(slot), points.size()),
                     boxes_[slot]);
    }

private:
    CsrArray<Point> points_;
    std::span<const Shape::Step> steps_;  // One for each point.
    CsrArray<BoundingBox> boxes_;
};

}  // namespace vicinity::index

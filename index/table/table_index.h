#pragma once

#include <optional>

#include "core/base/identifiers.h"
#include "core/spatial/packed_rtree.h"
#include "index/table/inverted_index.h"
#include "index/table/shape_arrays.h"

namespace vicinity::index {

/// What FIND needs to know of a row that has a geometry.
struct IndexedRow {
    RowId id;
    Space space = Space::sphere;
    Point point;  ///< The row's point, or a point on its geometry.
    Vector vector;
    Terms terms;
    /// What distances are measured to; null if that is the point.
    std::shared_ptr<const PreparedShape> shape;
};

/// The points, shapes and keywords of one state of a table. Immutable, and shared by all threads.
class TableIndex {
public:
    /// A row whose shape has more vertices is left out, so that the index does not hold a second
    /// copy of it. A snapshot keeps such rows in its delta. A free choice, of about 1.3 MB.
    static constexpr std::size_t max_vertices = 65'536;

    class Builder {
    public:
        /// False if the row is left out for its size.
        /// @throws Error `invalid_argument` if the row lies in another space than those before.
        bool add(const IndexedRow& row);
        storage::Arrays finish() &&;

    private:
        std::vector<Space> space_;  // Empty until there is a row.
        std::vector<RowId> ids_;
        std::vector<Point> points_;
        std::vector<std::shared_ptr<const PreparedShape>> shapes_;  // Up to the last row with one.
        std::vector<RowId> omitted_;
        InvertedIndex::Builder keywords_;
    };

    explicit TableIndex(storage::Arrays arrays);

    Slot size() const { return static_cast<Slot>(ids_.size()); }

    /// Nothing if it has no rows.
    std::optional<Space> space() const {
        return space_.empty() ? std::nullopt : std::optional(space_.front());
    }

    RowId id(Slot slot) const { return ids_[slot]; }
    Point point(Slot slot) const { return points_[slot]; }
    Vector vector(Slot slot) const { return vectors_[slot]; }

    bool has_shapes() const { return !shapes_.empty(); }

    /// Nothing for a row that is a point.
    std::optional<Shape> shape(Slot slot) const { return shapes_.shape(slot, space_.front()); }

    /// Those of its shape; null for a point.
    const BoundingBox* bounds(Slot slot) const { return shapes_.bounds(slot); }

    /// The rows that were left out for their size, ascending.
    std::span<const RowId> omitted() const { return omitted_; }

    /// The slots of the rows with ids from `first` to `last`, inclusive, in order of id.
    std::span<const Slot> slots_between(RowId first, RowId last) const;

    /// Its boxes hold the rows' points and shapes.
    const PackedRTree& tree() const { return tree_; }
    const InvertedIndex& keywords() const { return keywords_; }

private:
    storage::Arrays arrays_;
    std::span<const Space> space_;
    std::span<const RowId> ids_;
    std::span<const Point> points_;
    std::span<const Vector> vectors_;
    std::span<const Slot> slots_by_id_;
    PackedRTree tree_;
    InvertedIndex keywords_;
    ShapeArrays shapes_;
    std::span<const RowId> omitted_;
};

}  // namespace vicinity::index

#pragma once

#include "core/types/geometry.h"
#include "index/table/table_snapshot.h"

namespace vicinity::search {

using index::Slot;

/// A row in a tree of geometries.
struct SpatialItem {
    /// The row of a slot. Its geometry may be a point even if the index has a shape for it, and
    /// that point may lie outside the shape.
    static SpatialItem of(const index::TableSnapshot& snapshot, Slot slot);

    RowId id;
    bool is_point = true;
    Point point;  ///< If it is not the geometry itself, some point near that.
    Vector vector;
    BoundingBox bounds;  ///< Unless it is a point.
};

/// A packed R-tree in memory, for the rows that no stored index covers. Immutable.
class LooseTree {
public:
    class Builder {
    public:
        explicit Builder(Space space) : space_(space) {}

        /// An empty geometry is left out.
        void add(RowId id, const Geometry& geometry);

        /// Adds the rows of the delta, except for those that have been added already.
        void add_delta_of(const index::TableSnapshot& snapshot);

        LooseTree finish() &&;

    private:
        Space space_;
        std::vector<SpatialItem> items_;
        std::vector<RowId> overridden_;
    };

    LooseTree(LooseTree&&) = default;
    LooseTree& operator=(LooseTree&&) = default;

    std::span<const SpatialItem> items() const { return items_; }
    PackedRTree tree() const { return {nodes_, items_.size()}; }
    bool has(RowId id) const { return std::ranges::binary_search(ids_, id); }
    bool has_shapes() const { return has_shapes_; }

    /// Its rows that the snapshot's base has too, ascending. The base is not to be trusted for
    /// them.
    std::span<const RowId> overridden() const { return overridden_; }

private:
    LooseTree() = default;

    std::vector<SpatialItem> items_;
    std::vector<BoundingBox> nodes_;
    std::vector<RowId> ids_;  // Ascending.
    std::vector<RowId> overridden_;
    bool has_shapes_ = false;
};

}  // namespace vicinity::search

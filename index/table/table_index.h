#pragma once

#include <optional>

#include "core/base/identifiers.h"
#include "core/spatial/packed_rtree.h"
#include "index/table/inverted_index.h"

namespace vicinity::index {

/// What FIND needs to know of a row that has a geometry.
struct IndexedRow {
    RowId id;
    Space space = Space::sphere;
    Point point;
    Vector vector;
    Terms terms;
};

/// The points and keywords of one state of a table. Immutable, and shared by all threads.
class TableIndex {
public:
    class Builder {
    public:
        /// @throws Error `invalid_argument` if the row lies in another space than those before.
        void add(const IndexedRow& row);
        storage::Arrays finish() &&;

    private:
        std::vector<Space> space_;  // Empty until there is a row.
        std::vector<RowId> ids_;
        std::vector<Point> points_;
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

    /// The slots of the rows with ids from `first` to `last`, inclusive, in order of id.
    std::span<const Slot> slots_between(RowId first, RowId last) const;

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
};

}  // namespace vicinity::index

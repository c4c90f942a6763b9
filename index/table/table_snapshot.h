#pragma once

#include <memory>

#include "index/table/table_index.h"
#include "storage/catalog/journal.h"

namespace vicinity::index {

/// One state of a table: an index of an earlier state (the base), less the rows touched since,
/// plus those of them that still exist and those that the base omits (the delta). The delta's slots
/// follow the base's. Immutable, and shared by all threads.
class TableSnapshot {
public:
    /// It lacks the rows that the base omits, until it is advanced over them.
    explicit TableSnapshot(std::shared_ptr<const TableIndex> base);

    /// The state after the `touched` rows (coalesced) have changed. `rows` are those of them that
    /// now have a geometry.
    TableSnapshot advanced(std::span<const storage::RowRange> touched,
                           std::vector<IndexedRow> rows) const;

    const TableIndex& base() const { return *base_; }
    std::optional<Space> space() const;

    /// Slots are below this. Some of them may be dead.
    Slot slot_count() const { return base_->size() + static_cast<Slot>(delta_.size()); }
    bool in_delta(Slot slot) const { return slot >= base_->size(); }
    bool is_dead(Slot slot) const { return std::ranges::binary_search(dead_, slot); }
    std::span<const Slot> dead_slots() const { return dead_; }

    /// How far the base has fallen behind, in rows.
    std::size_t lag() const { return std::max(dead_.size(), delta_.size()); }

    RowId id(Slot slot) const { return in_delta(slot) ? delta(slot).id : base_->id(slot); }
    Point point(Slot slot) const { return in_delta(slot) ? delta(slot).point : base_->point(slot); }
    Vector vector(Slot slot) const {
        return in_delta(slot) ? delta(slot).vector : base_->vector(slot);
    }

    /// It may be true although the rows with shapes are all dead.
    bool has_shapes() const { return base_->has_shapes() || !delta_shapes_.empty(); }

    /// Nothing for a row that is a point.
    std::optional<Shape> shape(Slot slot) const {
        if (!in_delta(slot)) return base_->shape(slot);
        const auto& prepared = delta(slot).shape;
        return prepared ? std::optional(prepared->shape()) : std::nullopt;
    }

    /// The owner of a delta row's shape, which is the same in every snapshot that has that row.
    const PreparedShape* prepared_shape(Slot slot) const { return delta(slot).shape.get(); }

    /// Calls `visit` with the slot and the shape of each row, dead or not, whose shape's box comes
    /// within the chord `radius` of the point.
    void for_each_shape_near(Vector centre, double radius, const auto& visit) const {
        const auto is_near = [&](const BoundingBox& box) {
            return box.squared_distance(centre) <= radius * radius;
        };
        const auto take = [&](Slot slot) {
            if (const auto own = shape(slot); own && is_near(own->bounds())) visit(slot, *own);
        };
        if (base_->has_shapes()) base_->tree().for_each(is_near, take);
        for (const Slot slot : delta_shapes_) take(slot);
    }

    Terms terms(Slot slot) const {
        return in_delta(slot) ? delta(slot).terms : base_->keywords().terms(slot);
    }

    std::optional<Slot> find(RowId id) const;

    /// The delta's slots that hold the keyword, ascending.
    std::vector<Slot> find_in_delta(const Keyword& keyword) const;

    /// The number of live rows that hold the keyword.
    std::size_t count(const Keyword& keyword) const;

private:
    struct DeltaEntry {
        RowId id;
        // A Bloom filter of its words, one bit for each, so that a search skips most rows unread.
        std::uint64_t signature;
        std::shared_ptr<const IndexedRow> row;
    };

    const IndexedRow& delta(Slot slot) const { return *delta_[slot - base_->size()].row; }

    std::shared_ptr<const TableIndex> base_;
    std::vector<Slot> dead_;
    std::vector<DeltaEntry> delta_;   // By id.
    std::vector<Slot> delta_shapes_;  // The delta's slots that have shapes.
};

}  // namespace vicinity::index

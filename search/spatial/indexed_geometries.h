#pragma once

#include "core/spatial/relation.h"
#include "search/spatial/loose_tree.h"

namespace vicinity::search {

/// The geometries of one column of a table, for searching.
///
/// Invariant: each row whose geometry is neither NULL nor empty is in exactly one of two trees,
/// inside the boxes of all the nodes above it. It is in the loose tree, or else it is a live row of
/// the snapshot's base.
class IndexedGeometries {
public:
    virtual ~IndexedGeometries() = default;

    /// Null if all the rows are in the loose tree.
    virtual const index::TableSnapshot* snapshot() const = 0;
    virtual const LooseTree& loose_tree() const = 0;

    /// Reads it from the table. Null if there is no such row, or its geometry is NULL. Valid until
    /// the next call.
    virtual const PreparedGeometry* geometry(RowId id) = 0;

    /// The rows whose geometry is NULL or empty, ascending.
    virtual std::span<const RowId> rows_without_geometry() = 0;

    /// Whether a slot of the snapshot's base counts.
    bool is_live(Slot slot) const {
        const index::TableSnapshot& rows = *snapshot();
        return !rows.is_dead(slot) &&
               !std::ranges::binary_search(loose_tree().overridden(), rows.base().id(slot));
    }

    /// The number of rows in the two trees.
    std::size_t size() const {
        const index::TableSnapshot* rows = snapshot();
        return loose_tree().items().size() - loose_tree().overridden().size() +
               (rows == nullptr ? 0 : rows->base().size() - rows->dead_slots().size());
    }

    /// Ascending.
    std::vector<RowId> all_rows() {
        const auto others = rows_without_geometry();
        std::vector<RowId> ids(others.begin(), others.end());
        for (const SpatialItem& item : loose_tree().items()) ids.push_back(item.id);
        for (Slot slot = 0; snapshot() != nullptr && slot < snapshot()->base().size(); ++slot) {
            if (is_live(slot)) ids.push_back(snapshot()->base().id(slot));
        }
        std::ranges::sort(ids);
        return ids;
    }
};

}  // namespace vicinity::search

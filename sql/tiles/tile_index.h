#pragma once

#include <functional>

#include "core/base/cancellation.h"
#include "index/table/table_index.h"
#include "sql/tiles/attribute_cache.h"
#include "sql/tiles/thinning.h"

namespace vicinity::sql {

/// A table's spatial index as it lies on the map. It has the slots of a TableIndex and a tree of
/// the same form as its PackedRTree, in which each node also knows the lowest id under it. So a
/// crowded tile can be thinned without looking at most of its rows. Thread-safe.
class TileIndex {
public:
    /// Whether the row of a slot counts. It is asked only of rows that the tile would show.
    using Filter = std::function<bool(index::Slot)>;

    /// What it has for each slot.
    struct Rows {
        std::vector<Footprint> boxes;  ///< Empty for a row that has no place on the map.
        std::vector<bool> is_point;

        /// The dead slots whose geometries could not be read, ascending. It serves only the
        /// snapshots in which these are dead.
        std::vector<index::Slot> unknown;
    };

    TileIndex(const index::TableIndex& base, Rows rows);

    const Rows& rows() const { return rows_; }
    AttributeCache& attributes() const { return attributes_; }

    /// The rows whose boxes meet the tile, with their slots as places. If they are too many, it
    /// leaves out small ones that thinning would. `base` is the index that it was made from.
    TileRows search(const index::TableIndex& base, const TileGrid& grid, const Filter& filter,
                    Cancellation& cancellation) const;

private:
    class Search;

    struct Node {
        Footprint box;
        std::int64_t min_id = std::numeric_limits<std::int64_t>::max();
        std::int32_t max_size = 0;
    };

    Rows rows_;
    mutable AttributeCache attributes_;
    std::vector<std::vector<Node>> levels_;  // From the leaves up to the root.
};

}  // namespace vicinity::sql

#pragma once

#include <map>
#include <mutex>

#include "index/table/table_snapshot.h"
#include "sql/tiles/row_fetcher.h"

namespace vicinity::sql {

/// Copies of a table's columns in the order of its spatial index, which make that a covering index
/// for tiles of points. A tile's rows lie all over the table, so finding each by its id takes most
/// of the tile's time. Once tiles have spent as long on that as a scan would take, the columns that
/// they ask for are copied. Each further scan waits longer, so columns that do not fit cost little.
/// It serves one base of one table. Thread-safe.
///
/// Invariant: a row that is live in a snapshot's base has not been written to since the base was
/// built. So a value that one transaction read for such a row holds for every other.
class AttributeCache {
public:
    /// For all the columns. A free choice, with room for a few million short rows.
    static constexpr std::size_t max_bytes = std::size_t{256} << 20;

    struct CachedColumn {
        index::TileValues values;  ///< By slot.

        /// The slots that were dead when it was read. It serves only the snapshots in which these
        /// are dead.
        std::vector<index::Slot> unknown;
    };
    using Columns = std::vector<std::shared_ptr<const CachedColumn>>;

    /// The columns at these positions in the table, for a tile of so many points. Nothing if the
    /// caller must read its rows.
    std::optional<Columns> find(const index::TableSnapshot& snapshot,
                                std::span<const std::size_t> positions, std::size_t points,
                                RowFetcher& table, Cancellation& cancellation);

private:
    std::mutex scanning_;
    std::mutex mutex_;  // For those below.

    // By position in the table. The holder of `scanning_` adds to them.
    std::map<std::size_t, std::shared_ptr<const CachedColumn>> columns_;
    std::size_t look_ups_ = 0;  // Since the last scan began.
    std::size_t scans_ = 0;
};

}  // namespace vicinity::sql

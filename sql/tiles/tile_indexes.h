#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "index/registry/indexes.h"

namespace vicinity::sql {

class IndexAccess;
class TileIndex;

/// The tile indexes that a database's connections share. Each is made when a tile first needs it,
/// and is kept in memory only. Making one discards those of the table's older bases, and those of
/// dropped tables. Thread-safe.
class TileIndexes {
public:
    /// The index for the state's base. `build` is called unless there is one that serves the state.
    std::shared_ptr<const TileIndex> get(
        IndexAccess& access, const index::TableState& state,
        const std::function<std::shared_ptr<const TileIndex>()>& build);

private:
    struct Entry {
        std::timed_mutex building;
        std::shared_ptr<const TileIndex> index;  // Under `mutex_`.
    };

    std::mutex mutex_;
    // By table, and then by the journal position of the base.
    std::map<storage::Serial, std::map<storage::Serial, std::shared_ptr<Entry>>> entries_;
};

}  // namespace vicinity::sql

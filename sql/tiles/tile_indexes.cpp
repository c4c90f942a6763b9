#include "sql/tiles/tile_indexes.h"

#include "sql/connection/index_access.h"
#include "sql/tiles/tile_index.h"

namespace vicinity::sql {

std::shared_ptr<const TileIndex> TileIndexes::get(
    IndexAccess& access, const index::TableState& state,
    const std::function<std::shared_ptr<const TileIndex>()>& build) {
    const auto serves = [&state](const std::shared_ptr<const TileIndex>& index) {
        return index && std::ranges::includes(state.snapshot->dead_slots(), index->rows().unknown);
    };
    std::unique_lock lock(mutex_);
    auto& bases = entries_[state.table];
    const auto [known, is_new] = bases.try_emplace(state.base_position);
    if (is_new) known->second = std::make_shared<Entry>();
    const std::shared_ptr<Entry> entry = known->second;
    if (serves(entry->index)) return entry->index;
    lock.unlock();

    const Cancellation::Pause pause(access.cancellation());
    const auto building = access.cancellation().acquire(entry->building);
    if (serves(entry->index)) return entry->index;  // Only the holder of `building` changes it.
    auto built = build();
    const auto tables = access.catalog().tables();
    lock.lock();
    std::erase_if(entries_, [&tables](const auto& known_table) {
        return std::ranges::count(tables, known_table.first, &storage::TableRecord::id) == 0;
    });
    std::erase_if(entries_[state.table],
                  [&state](const auto& base) { return base.first < state.base_position; });
    return entry->index = std::move(built);
}

}  // namespace vicinity::sql

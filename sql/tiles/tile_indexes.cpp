#include "sql/tiles/tile_indexes.h"

#include "sql/tiles/tile_index.h"

namespace vicinity::sql {

std::shared_ptr<const TileIndex> TileIndexes::get(const index::TableState& state,
                                                  Cancellation& cancellation,
                                                  const std::function<TileIndex()>& build) {
    const auto serves = [&state](const std::shared_ptr<const TileIndex>& index) {
        return index && std::ranges::includes(state.snapshot->dead_slots(), index->rows().unknown);
    };
    std::unique_lock lock(mutex_);
    auto& bases = entries_[state.table];
    const auto [known, is_new] = bases.try_emplace(state.base_position);
    if (is_new) known->second = std::make_shared<Entry>();
    const std::shared_ptr<Entry> entry = known->second;
    if (bases.size() > bases_kept) bases.erase(bases.begin());
    if (serves(entry->index)) return entry->index;
    lock.unlock();

    const Cancellation::Pause pause(cancellation);
    const auto building = cancellation.acquire(entry->building);
    if (serves(entry->index)) return entry->index;  // Only the holder of `building` changes it.
    auto built = std::make_shared<const TileIndex>(build());
    lock.lock();
    return entry->index = std::move(built);
}

}  // namespace vicinity::sql

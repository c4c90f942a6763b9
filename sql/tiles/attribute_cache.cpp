#include "sql/tiles/attribute_cache.h"

namespace vicinity::sql {
namespace {

std::size_t bytes_of(const index::TileValues& values) {
    return values.bytes().size() + values.size() * sizeof(std::uint32_t);
}

/// Nothing if they would take more than `room`.
std::optional<std::vector<index::TileValues>> read_by_slot(const index::TableSnapshot& snapshot,
                                                           std::span<const std::size_t> positions,
                                                           std::size_t room, RowFetcher& table,
                                                           Cancellation& cancellation) {
    const index::TableIndex& base = snapshot.base();
    const auto by_id = base.slots_between(storage::every_row.first, storage::every_row.last);
    // Each column starts with a NULL, for the slots whose rows have been deleted.
    std::vector columns(positions.size(), index::TileValues(std::array{Value()}));
    std::vector<std::uint32_t> places(base.size());
    const index::Slot* next = by_id.data();
    std::size_t bytes = 0;
    table.fetch_all(positions, [&](const Row& row) {
        // Rows mostly come in order of id.
        const RowId id{std::get<std::int64_t>(row.back())};
        if (next == by_id.data() + by_id.size() || base.id(*next) != id) {
            const auto found = base.slots_between(id, id);
            if (found.empty()) return true;
            next = found.data();
        }
        places[*next++] = static_cast<std::uint32_t>(columns.front().size());
        bytes = 0;
        for (std::size_t i = 0; i < columns.size() && bytes <= room; ++i) {
            columns[i].add(row[i]);
            bytes += bytes_of(columns[i]);
        }
        return bytes <= room;
    });
    if (bytes > room) return std::nullopt;
    for (index::TileValues& column : columns) {
        cancellation.check();
        index::TileValues sorted;
        sorted.reserve(places.size(), column.bytes().size());
        for (const std::uint32_t place : places) sorted.add_encoded(column[place]);
        column = std::move(sorted);
    }
    return columns;
}

}  // namespace

std::optional<AttributeCache::Columns> AttributeCache::find(const index::TableSnapshot& snapshot,
                                                            std::span<const std::size_t> positions,
                                                            std::size_t points, RowFetcher& table,
                                                            Cancellation& cancellation) {
    const std::span<const index::Slot> dead = snapshot.dead_slots();
    Columns found;
    std::vector<std::size_t> missing;
    std::unique_lock lock(mutex_);
    for (const std::size_t position : positions) {
        const auto& column = columns_[position];
        if (column && std::ranges::includes(dead, column->unknown)) {
            found.push_back(column);
        } else {
            missing.push_back(position);
        }
    }
    if (missing.empty()) return found;
    look_ups_ += points;
    if (look_ups_ * RowFetcher::look_up_cost <= snapshot.base().size() * (scans_ + 1))
        return std::nullopt;
    // Other tiles go on reading their rows during the scan.
    const std::unique_lock scanning(scanning_, std::try_to_lock);
    if (!scanning) return std::nullopt;
    look_ups_ = 0;
    ++scans_;
    for (const std::size_t position : missing) columns_[position] = nullptr;
    std::size_t used = 0;
    for (const auto& [position, column] : columns_) used += column ? bytes_of(column->values) : 0;
    lock.unlock();

    const Cancellation::Pause pause(cancellation);
    auto read =
        read_by_slot(snapshot, missing, max_bytes - std::min(used, max_bytes), table, cancellation);
    if (!read) return std::nullopt;
    lock.lock();
    for (std::size_t i = 0; i < missing.size(); ++i) {
        columns_[missing[i]] = std::make_shared<const CachedColumn>(
            CachedColumn{std::move((*read)[i]), {dead.begin(), dead.end()}});
    }
    found.clear();
    for (const std::size_t position : positions) found.push_back(columns_[position]);
    return found;
}

}  // namespace vicinity::sql

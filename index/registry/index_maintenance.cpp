// Background maintenance of the indexes: building new bases, storing index files and dropping old
// ones.
#include <set>

#include "index/registry/indexes.h"

namespace vicinity::index {
namespace {

using storage::Catalog;
using storage::IndexFileKey;
using storage::Serial;
using storage::TableRecord;

/// A base is also replaced past this many journal entries, which a restart would have to read.
constexpr std::size_t max_journal_entries = 16'384;

}  // namespace

void Indexes::rebuild_stale_bases(Catalog& catalog, Cancellation& cancellation) {
    for (const TableRecord& table : catalog.tables()) {
        const Serial base = newest_base(catalog, table.id);
        if (base == 0 || (count_rows(catalog.journal().changes_since(table.id, base).value()) <=
                              max_delta_rows &&
                          catalog.journal().length(table.id) <= max_journal_entries)) {
            continue;
        }
        const std::shared_ptr<Recent> known = recent(table.id);
        const auto building = cancellation.acquire(known->building);
        const TableState state = rebuild(catalog, table, cancellation);
        for (const storage::IndexFileRecord& file : catalog.index_files()) {
            const IndexFileKey& key = file.key;
            if (key.table != table.id) continue;
            if (key.network == 0) {
                renew_for_matches(catalog, table.name, state, key.kind, cancellation);
                continue;
            }
            const auto network = networks_.get(catalog, key.network, 0, cancellation);
            snapped_rows(catalog, state, *network, cancellation);
            if (key.kind == kind::snap_index) continue;
            voronoi(catalog, state, *network, key.index,
                    key.kind == kind::voronoi ? Direction::forward : Direction::reverse,
                    cancellation);
        }
        remember(*known, state);
    }
}

void Indexes::save(Catalog& catalog) {
    // Readers go on building meanwhile. What they finish from here on is for the next call.
    const std::vector<IndexFileKey> open_keys = cache_.keys();
    std::map<Serial, Serial> bases;  // By table.
    for (const TableRecord& table : catalog.tables()) {
        const Serial base = bases[table.id] = newest_base(catalog, table.id);
        if (base != 0) {
            catalog.journal().trim(table.id, base);
        } else if (const auto known = recent(table.id);
                   std::unique_lock(known->building, std::try_to_lock) &&
                   catalog.journal().length(table.id) > max_delta_rows) {
            // The table has no base, so no index needs its history.
            catalog.journal().trim(table.id, table.position);
        }
    }
    std::set<Serial> networks{0};
    for (const storage::NetworkRecord& network : catalog.networks()) networks.insert(network.id);
    std::map<Serial, Serial> overlays{{0, 0}};  // By named index.
    for (const storage::IndexRecord& index : catalog.indexes()) {
        overlays[index.id] = newest_overlay(catalog, index.id);
    }
    const auto is_current = [&](const IndexFileKey& key) {
        if (!networks.contains(key.network) || !overlays.contains(key.index)) return false;
        if (key.kind == kind::movd) return key.position == overlays[key.index];
        if (key.kind.starts_with(kind::prominence)) {
            const auto prominence = IndexedValues::of_prominence(catalog, key.table);
            if (!prominence || prominence->file_kind != key.kind) return false;
        }
        return key.table == 0 || (bases.contains(key.table) && key.position == bases[key.table]);
    };
    for (const storage::IndexFileRecord& file : catalog.index_files()) {
        if (!is_current(file.key)) catalog.drop_index_file(file.id);
    }
    cache_.store(catalog, open_keys, is_current);
    networks_.keep_only(networks);

    const std::scoped_lock lock(mutex_);
    std::erase_if(recent_, [&](const auto& entry) { return !bases.contains(entry.first); });
    for (const auto& [table, known] : recent_) {
        std::erase_if(known->states,
                      [&catalog, id = table, base = bases[table]](const TableState& state) {
                          return state.base_position < base ||
                                 !catalog.journal().contains(id, state.base_position);
                      });
        std::erase_if(known->snapped,
                      [&](const auto& entry) { return !networks.contains(entry.first); });
    }
}

}  // namespace vicinity::index

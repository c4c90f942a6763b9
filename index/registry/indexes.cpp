#include "index/registry/indexes.h"

namespace vicinity::index {
namespace {

using storage::Catalog;
using storage::IndexFileKey;
using storage::RowRange;
using storage::Serial;
using storage::TableRecord;

/// Concurrent transactions see different states of a table, so a few are cached. A free choice.
constexpr std::size_t states_kept = 4;

/// If more rows than this have changed since the base, a statement builds a new base itself rather
/// than wait for maintenance. Both terms are free choices.
std::size_t max_lag(const TableIndex& base) {
    return std::max<std::size_t>(8 * max_delta_rows, base.size() / 8);
}

/// An overlay is stored again once this share of its cells has been recomputed. A free choice.
constexpr double stale_share = 1.0 / 16;

TableSnapshot read_again(const TableSnapshot& snapshot, std::span<const RowRange> ranges,
                         RowReader& reader, Cancellation& cancellation) {
    std::vector<IndexedRow> rows;
    for (const RowRange range : ranges) {
        reader.read(range, cancellation, [&rows](const IndexedRow& row) { rows.push_back(row); });
    }
    return snapshot.advanced(ranges, std::move(rows));
}

/// The state of a base that was built at `position`. The rows that it omits are read as they are
/// now, so unless that is the table's position, the state is only fit to be advanced.
TableState state_of(std::shared_ptr<const TableIndex> base, Serial position, Catalog& catalog,
                    const TableRecord& table, Cancellation& cancellation) {
    TableSnapshot snapshot(std::move(base));
    std::vector<RowRange> omitted;
    for (const RowId id : snapshot.base().omitted()) omitted.push_back({id, id});
    if (!omitted.empty()) {
        storage::coalesce(omitted);
        RowReader reader(catalog, table);
        snapshot = read_again(snapshot, omitted, reader, cancellation);
    }
    return {table.id, position, position,
            std::make_shared<const TableSnapshot>(std::move(snapshot))};
}

std::optional<TableState> advance(Catalog& catalog, RowReaders& readers, const TableRecord& table,
                                  const TableState& from, Cancellation& cancellation) {
    if (from.position == table.position) return from;
    const auto touched = catalog.journal().changes_since(table.id, from.position);
    if (!touched || from.snapshot->lag() + count_rows(*touched) > max_lag(from.snapshot->base())) {
        return std::nullopt;
    }
    RowReader& reader = readers.reader(catalog, table, from.base_position);
    return TableState{table.id, from.base_position, table.position,
                      std::make_shared<const TableSnapshot>(
                          read_again(*from.snapshot, *touched, reader, cancellation))};
}

}  // namespace

std::shared_ptr<Indexes::Recent> Indexes::recent(Serial table) {
    const std::scoped_lock lock(mutex_);
    std::shared_ptr<Recent>& recent = recent_[table];
    if (!recent) recent = std::make_shared<Recent>();
    return recent;
}

void Indexes::remember(Recent& recent, const TableState& state) {
    const auto age = [](const TableState& one) {
        return std::pair(-one.base_position, -one.position);
    };
    TableState evicted;  // Declared first, so that it is freed outside the lock.
    const std::scoped_lock lock(mutex_);
    auto& states = recent.states;
    if (states.size() == states_kept) {
        evicted = std::move(states.back());
        states.pop_back();
    }
    states.insert(std::ranges::lower_bound(states, age(state), {}, age), state);
}

std::vector<IndexFileKey> Indexes::known_keys(Catalog& catalog) const {
    std::vector<IndexFileKey> keys = cache_.keys();
    for (const storage::IndexFileRecord& file : catalog.index_files()) keys.push_back(file.key);
    return keys;
}

Serial Indexes::newest_overlay(Catalog& catalog, Serial index) {
    Serial newest = 0;
    for (const IndexFileKey& key : known_keys(catalog)) {
        if (key.kind == kind::movd && key.index == index) newest = std::max(newest, key.position);
    }
    return newest;
}

Serial Indexes::newest_base(Catalog& catalog, Serial table) {
    Serial newest = 0;
    for (const IndexFileKey& key : known_keys(catalog)) {
        if (key.kind == kind::search && key.table == table && key.position > newest &&
            catalog.journal().contains(table, key.position)) {
            newest = key.position;
        }
    }
    return newest;
}

std::optional<TableState> Indexes::derive_state(Catalog& catalog, RowReaders& readers,
                                                const TableRecord& table, Recent& recent,
                                                Cancellation& cancellation) {
    std::vector<TableState> states;
    {
        const std::scoped_lock lock(mutex_);
        for (const TableState& state : recent.states) {
            if (state.position == table.position && states.empty()) return state;
            if (state.position <= table.position) states.push_back(state);
        }
    }
    std::optional<TableState> derived;
    for (const TableState& state : states) {
        if (!derived) derived = advance(catalog, readers, table, state, cancellation);
    }
    if (const Serial position = derived ? 0 : newest_base(catalog, table.id); position != 0) {
        try {
            const auto base = cache_.obtain<TableIndex>(catalog, {kind::search, table.id, position},
                                                        cancellation, nullptr);
            derived = advance(catalog, readers, table,
                              state_of(base, position, catalog, table, cancellation), cancellation);
        } catch (const Error& error) {
            // A damaged file is not an error here: the caller rebuilds the base from the rows.
            if (error.code != ErrorCode::corrupt) {
                throw;
            }
        }
    }
    if (derived) remember(recent, *derived);
    return derived;
}

TableState Indexes::rebuild(Catalog& catalog, const TableRecord& table,
                            Cancellation& cancellation) {
    const auto base = cache_.obtain<TableIndex>(
        catalog, {kind::search, table.id, table.position}, cancellation, [&] {
            TableIndex::Builder builder;
            const Cancellation::Stage stage(cancellation, "indexing " + table.name);
            storage::ViewAccess access(catalog, runtime_, cancellation);
            read_whole_table(access, table,
                             [&builder](const IndexedRow& row) { builder.add(row); });
            return std::move(builder).finish();
        });
    return state_of(base, table.position, catalog, table, cancellation);
}

TableState Indexes::table(Catalog& catalog, RowReaders& readers, const TableRecord& table,
                          Cancellation& cancellation) {
    const std::shared_ptr<Recent> known = recent(table.id);
    if (auto state = derive_state(catalog, readers, table, *known, cancellation))
        return std::move(*state);
    const Cancellation::Pause pause(cancellation);
    const auto building = cancellation.acquire(known->building);
    if (auto state = derive_state(catalog, readers, table, *known, cancellation))
        return std::move(*state);
    TableState state = rebuild(catalog, table, cancellation);
    remember(*known, state);
    return state;
}

// An overlay stores the sites that it was built from. So it needs no journal: comparing them with
// the present sites shows which cells to recompute.
std::shared_ptr<const Movd> Indexes::movd(Catalog& catalog, Serial index,
                                          std::span<const Sites> sets, Space space,
                                          Cancellation& cancellation) {
    const Cancellation::Pause pause(cancellation);
    std::shared_ptr<const Movd> old;
    try {
        if (const Serial position = newest_overlay(catalog, index); position != 0) {
            old = cache_.obtain<Movd>(catalog, {kind::movd, 0, position, 0, index}, cancellation,
                                      nullptr);
        }
    } catch (const Error& error) {
        // A damaged file is not an error here: the overlay is rebuilt from the sites.
        if (error.code != ErrorCode::corrupt) {
            throw;
        }
    }
    if (old && old->has_sites(sets)) return old;
    const Cancellation::Stage stage(cancellation, "building a movd index");
    auto revised = std::make_shared<const Movd>(Movd::build(sets, space, old.get(), cancellation));
    if (old && revised->novelty() < stale_share) return revised;
    return cache_.obtain<Movd>(catalog,
                               {kind::movd, 0, catalog.directory().next_serial(), 0, index},
                               cancellation, [&] { return revised->arrays(); });
}

}  // namespace vicinity::index

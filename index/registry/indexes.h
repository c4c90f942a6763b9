#pragma once

#include "index/network/road_tile_index.h"
#include "index/registry/index_cache.h"
#include "index/registry/index_kinds.h"
#include "index/registry/networks.h"
#include "index/table/row_reader.h"
#include "index/table/value_index.h"
#include "index/voronoi/movd.h"

namespace vicinity::index {

/// Every search reads the whole delta, so maintenance builds a new base past this many rows. A free
/// choice, which trades the time of each search against the frequency of rebuilds.
inline constexpr std::size_t max_delta_rows = 1024;

/// A table's snapshot, with the journal positions that it and its base reflect.
struct TableState {
    storage::Serial table = 0;
    storage::Serial base_position = 0;
    storage::Serial position = 0;
    std::shared_ptr<const TableSnapshot> snapshot;
};

/// What a ValueIndex holds.
struct IndexedValues {
    static IndexedValues of_column(const std::string& name, ValueKind kind);

    /// Nothing if the table has no prominence.
    static std::optional<IndexedValues> of_prominence(storage::Catalog& catalog,
                                                      storage::Serial table);

    std::string file_kind;
    std::string sql;  ///< An expression on a row of the table.
    ValueKind kind;
};

/// Hands a transaction the indexes of the state that it sees, from memory, from disk or newly
/// built. Each call works in the transaction of the catalog that it is given. Thread-safe.
class Indexes {
public:
    /// `on_unsaved` is called when there is something for `save` to do.
    Indexes(storage::ViewRuntime& runtime, std::function<void()> on_unsaved)
        : runtime_(runtime),
          cache_(std::move(on_unsaved)),
          networks_(cache_, runtime.pool, background_) {}

    Networks& networks() { return networks_; }
    ThreadPool& pool() const { return runtime_.pool; }

    std::shared_ptr<const RoadTileIndex> road_tiles(storage::Catalog& catalog,
                                                    const NetworkVersion& network,
                                                    Cancellation& cancellation);
    TableState table(storage::Catalog& catalog, RowReaders& readers,
                     const storage::TableRecord& table, Cancellation& cancellation);
    std::shared_ptr<const SnappedRows> snapped_rows(storage::Catalog& catalog,
                                                    const TableState& state,
                                                    const NetworkVersion& network,
                                                    Cancellation& cancellation);

    /// The generators are the rows of the named index, or all the rows if `index` is 0.
    std::shared_ptr<const NetworkVoronoi> voronoi(storage::Catalog& catalog,
                                                  const TableState& state,
                                                  const NetworkVersion& network,
                                                  storage::Serial index, Direction direction,
                                                  Cancellation& cancellation);

    /// The same, but under changed costs it returns null until it has been built in the background.
    std::shared_ptr<const NetworkVoronoi> voronoi_if_ready(
        storage::Catalog& catalog, const TableState& state, const NetworkVersion& network,
        storage::Serial index, Direction direction, Cancellation& cancellation);

    /// The named index's overlay, brought up to date with the sites that it has now.
    std::shared_ptr<const Movd> movd(storage::Catalog& catalog, storage::Serial index,
                                     std::span<const Sites> sets, Space space,
                                     Cancellation& cancellation);

    /// For FIND MATCHES. The journal must still have the position of the state's base.
    std::shared_ptr<const WordIndex> words(storage::Catalog& catalog, const std::string& table,
                                           const TableState& state, Cancellation& cancellation);
    std::shared_ptr<const ValueIndex> values(storage::Catalog& catalog, const std::string& table,
                                             const TableState& state, const WordIndex& rows,
                                             const IndexedValues& wanted,
                                             Cancellation& cancellation);

    BackgroundQueue& background() { return background_; }

    /// Builds a new base for each table whose delta or journal has grown long, and rebuilds the
    /// indexes that depended on the old base. Readers use the old one meanwhile.
    void rebuild_stale_bases(storage::Catalog& catalog, Cancellation& cancellation);

    /// Stores what was built, drops what that replaces, and trims the journal. The catalog's
    /// transaction must be a writing one.
    void save(storage::Catalog& catalog);

    std::size_t build_count() const { return cache_.build_count(); }

private:
    struct Recent {
        std::timed_mutex building;
        // Under `mutex_`:
        std::vector<TableState> states;  // Newest base first, then newest position.
        std::map<storage::Serial, std::shared_ptr<const SnappedRows>> snapped;  // By network.
    };

    std::shared_ptr<Recent> recent(storage::Serial table);
    void remember(Recent& recent, const TableState& state);
    /// Applies the journal to a recent state or to the newest base. Nothing if a rebuild is needed.
    std::optional<TableState> derive_state(storage::Catalog& catalog, RowReaders& readers,
                                           const storage::TableRecord& table, Recent& recent,
                                           Cancellation& cancellation);
    TableState rebuild(storage::Catalog& catalog, const storage::TableRecord& table,
                       Cancellation& cancellation);

    /// A function that builds the diagram, and needs no transaction.
    std::function<storage::Arrays(Cancellation&)> voronoi_builder(
        storage::Catalog& catalog, const TableState& state, const NetworkVersion& network,
        storage::Serial index, Direction direction, Cancellation& cancellation);

    template <class Index>
    std::shared_ptr<const Index> for_matches(storage::Catalog& catalog,
                                             const storage::IndexFileKey& key,
                                             const TableState& state, Cancellation& cancellation,
                                             const IndexCache::Build& build);
    void renew_for_matches(storage::Catalog& catalog, const std::string& table,
                           const TableState& state, const std::string& old_kind,
                           Cancellation& cancellation);

    /// The position of the newest base, open or stored, that leads to the table's state; else 0.
    storage::Serial newest_base(storage::Catalog& catalog, storage::Serial table);

    /// The position of the named index's newest overlay, open or stored; else 0.
    storage::Serial newest_overlay(storage::Catalog& catalog, storage::Serial index);
    std::vector<storage::IndexFileKey> known_keys(storage::Catalog& catalog) const;

    storage::ViewRuntime& runtime_;
    IndexCache cache_;
    BackgroundQueue background_;
    Networks networks_;
    std::mutex mutex_;
    std::map<storage::Serial, std::shared_ptr<Recent>> recent_;
};

}  // namespace vicinity::index

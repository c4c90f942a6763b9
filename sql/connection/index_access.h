#pragma once

#include <map>
#include <memory>
#include <string>

#include "index/registry/indexes.h"
#include "sql/connection/change_tracker.h"

namespace vicinity::sql {

using Network = index::NetworkVersion;

/// One connection's access to the indexes and networks that all connections share. It gives them
/// as the connection's transaction sees them. index::Indexes describes each kind.
class IndexAccess {
public:
    IndexAccess(index::Indexes& indexes, storage::Catalog& catalog, ChangeTracker& changes,
                Cancellation& cancellation)
        : indexes_(indexes), catalog_(catalog), changes_(changes), cancellation_(cancellation) {}

    storage::Catalog& catalog() const { return catalog_; }
    Cancellation& cancellation() const { return cancellation_; }
    Parallel parallel() const { return {indexes_.pool(), cancellation_}; }

    /// The table's index with every change so far, which it journals first.
    /// @throws Error `not_found`
    index::TableState table_state(const std::string& name);

    /// The reference is valid until `release_networks`, which the end of each statement calls.
    /// @throws Error `not_found`
    const Network& network(const std::string& name);
    void release_networks() { networks_.clear(); }

    /// Finalizes the statements that read changed rows. Call it after a change of schema.
    void reset_row_readers() { row_readers_.clear(); }

    index::Networks& networks() { return indexes_.networks(); }

    std::shared_ptr<const index::RoadTileIndex> road_tiles(const Network& network) {
        return indexes_.road_tiles(catalog_, network, cancellation_);
    }
    std::shared_ptr<const index::SnappedRows> snapped_rows(const index::TableState& state,
                                                           const Network& network) {
        return indexes_.snapped_rows(catalog_, state, network, cancellation_);
    }
    std::shared_ptr<const index::NetworkVoronoi> voronoi(const index::TableState& state,
                                                         const Network& network,
                                                         storage::Serial index_id,
                                                         index::Direction direction) {
        return indexes_.voronoi(catalog_, state, network, index_id, direction, cancellation_);
    }
    std::shared_ptr<const index::NetworkVoronoi> voronoi_if_ready(const index::TableState& state,
                                                                  const Network& network,
                                                                  storage::Serial index_id,
                                                                  index::Direction direction) {
        return indexes_.voronoi_if_ready(catalog_, state, network, index_id, direction,
                                         cancellation_);
    }
    std::shared_ptr<const index::Movd> movd(storage::Serial index_id,
                                            std::span<const index::Sites> sets, Space space) {
        return indexes_.movd(catalog_, index_id, sets, space, cancellation_);
    }
    std::shared_ptr<const index::WordIndex> words(const std::string& table,
                                                  const index::TableState& state) {
        return indexes_.words(catalog_, table, state, cancellation_);
    }
    std::shared_ptr<const index::ValueIndex> values(const std::string& table,
                                                    const index::TableState& state,
                                                    const index::WordIndex& rows,
                                                    const index::IndexedValues& wanted) {
        return indexes_.values(catalog_, table, state, rows, wanted, cancellation_);
    }

    /// Stores the indexes that are only in memory. It needs a writing transaction.
    void save() { indexes_.save(catalog_); }

private:
    index::Indexes& indexes_;
    storage::Catalog& catalog_;
    ChangeTracker& changes_;
    Cancellation& cancellation_;
    index::RowReaders row_readers_;
    std::map<std::string, index::Networks::Version> networks_;
};

}  // namespace vicinity::sql

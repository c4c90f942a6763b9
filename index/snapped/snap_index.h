#pragma once

#include <atomic>

#include "core/containers/lazy.h"
#include "core/containers/lru_cache.h"
#include "core/system/parallel.h"
#include "index/network/road_network.h"
#include "index/table/table_snapshot.h"

namespace vicinity::index {

class CellIndex;
class RowCells;
class TargetIndex;

/// The position on a network that a row's point snaps to.
struct SnappedPoint {
    static constexpr std::size_t stored_size = 24;

    static constexpr EdgeId nowhere{~0U};

    static SnappedPoint of(Point point, const RoadGeometry& roads);

    bool is_on_network() const { return edge != nowhere; }
    EdgePosition position() const { return {edge, fraction}; }

    double fraction = 0;
    /// In a straight line, from the row's point to the position.
    double snap_distance = 0;
    EdgeId edge = nowhere;
    std::uint32_t unused = 0;
};

/// Where each row of a table index snaps to on one network. Immutable, and shared by all threads.
class SnapIndex {
public:
    static storage::Arrays build(const TableIndex& table, const RoadNetwork& network,
                                 Parallel parallel);

    explicit SnapIndex(storage::Arrays arrays);

    const SnappedPoint& snapped_point(Slot slot) const { return snapped_points_[slot]; }
    std::size_t off_network_count() const { return summary_.front().off_network; }

    /// See RoadNetwork::for_each_vertex_beside.
    std::span<const Slot> rows_beside(VertexId vertex) const { return beside_[vertex.value]; }

    /// The target indexes that have been built on this snap index, by version of the network,
    /// direction and keyword.
    LruCache<TargetIndex>& target_indexes() const { return *target_indexes_; }

    /// These serve every version of the network. The cell indexes are by keyword.
    Lazy<RowCells>& row_cells() const { return row_cells_; }
    LruCache<CellIndex>& cell_indexes() const { return *cell_indexes_; }

    /// Counts the searches that missed that target index in the cache. Keys are hashed to a fixed
    /// number of counters, and a collision only shifts the moment of a build.
    std::atomic<std::size_t>& uses_without_target_index(std::string_view key) const {
        return uses_[std::hash<std::string_view>()(key) % uses_.size()];
    }

private:
    struct Summary {
        static constexpr std::size_t stored_size = 16;

        std::uint64_t off_network = 0;
        double unused = 0;  // Format 3 has the greatest snap distance here.
    };

    storage::Arrays arrays_;
    std::span<const Summary> summary_;
    std::span<const SnappedPoint> snapped_points_;
    CsrArray<Slot> beside_;
    mutable std::optional<LruCache<TargetIndex>> target_indexes_;
    mutable Lazy<RowCells> row_cells_;
    mutable std::optional<LruCache<CellIndex>> cell_indexes_;
    mutable std::array<std::atomic<std::size_t>, 4096> uses_{};
};

/// A table snapshot on one version of a network: the snap index of its base, and the snapped rows
/// of its delta. Immutable, and shared by all threads.
class SnappedRows {
public:
    /// `earlier` is another snapshot of the table on any version of the network. Delta rows that it
    /// has snapped already are not snapped again.
    SnappedRows(std::shared_ptr<const TableSnapshot> table,
                std::shared_ptr<const RoadNetwork> network,
                std::shared_ptr<const SnapIndex> snap_index, const SnappedRows* earlier = nullptr);

    const TableSnapshot& table() const { return *table_; }
    const RoadNetwork& network() const { return *network_; }
    const SnapIndex& base() const { return *snap_index_; }
    std::size_t off_network_count() const { return off_network_; }

    const SnappedPoint& snapped_point(Slot slot) const {
        return slot < base_size_ ? snap_index_->snapped_point(slot) : delta_[slot - base_size_];
    }

    bool is_on_network(Slot slot) const { return snapped_point(slot).is_on_network(); }

    /// The row must be on the network.
    TripEnd trip_end(Slot slot) const {
        const SnappedPoint& snapped = snapped_point(slot);
        if (!network_->charges_gaps()) return {snapped.position()};
        return network_->trip_end(table_->point(slot), {snapped.position(), snapped.snap_distance});
    }

    /// As RoadNetwork::for_each_link. A row that is off the network has none.
    void for_each_link(Slot slot, Direction direction, const auto& visit) const {
        if (is_on_network(slot)) network_->for_each_link(trip_end(slot), direction, visit);
    }

    /// Calls `visit` with the slot of each row beside the vertex, the dead ones included.
    void for_each_row_beside(VertexId vertex, const auto& visit) const {
        for (const Slot slot : snap_index_->rows_beside(vertex)) visit(slot);
        for (auto entry = std::ranges::lower_bound(delta_beside_, std::pair(vertex, Slot{0}));
             entry != delta_beside_.end() && entry->first == vertex; ++entry) {
            visit(entry->second);
        }
    }

private:
    std::shared_ptr<const TableSnapshot> table_;
    std::shared_ptr<const RoadNetwork> network_;
    std::shared_ptr<const SnapIndex> snap_index_;
    Slot base_size_;
    std::vector<SnappedPoint> delta_;
    std::vector<std::pair<VertexId, Slot>> delta_beside_;  // Sorted.
    std::size_t off_network_;
};

}  // namespace vicinity::index

#pragma once

#include <atomic>

#include "core/containers/lazy.h"
#include "core/containers/lru_cache.h"
#include "core/system/parallel.h"
#include "index/snapped/ways_in.h"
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

/// A place where a row is reached: the slot of a row that is a point or, with `way_in_flag` set,
/// the number of a WayIn.
using EndNumber = std::uint32_t;
inline constexpr EndNumber way_in_flag = EndNumber{1} << 31;

/// The vertices that the position is beside, each once. See RoadNetwork::for_each_vertex_beside.
std::vector<VertexId> vertices_beside(const RoadNetwork& network, EdgePosition position);

/// Where each row of a table index is reached on one network: a point where it snaps to, and a
/// shape at its ways in. Immutable, and shared by all threads.
class SnapIndex {
public:
    static storage::Arrays build(const TableIndex& table, const RoadNetwork& network,
                                 Parallel parallel);

    explicit SnapIndex(storage::Arrays arrays);

    /// A row with a shape has this too, for when it must stand as a point.
    const SnappedPoint& snapped_point(Slot slot) const { return snapped_points_[slot]; }

    /// By slot. There are no lists if no row has a shape.
    const CsrArray<WayIn>& ways_in() const { return ways_in_; }

    std::size_t off_network_count() const { return summary_.front().off_network; }

    std::span<const EndNumber> ends_beside(VertexId vertex) const { return beside_[vertex.value]; }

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
    CsrArray<EndNumber> beside_;
    CsrArray<WayIn> ways_in_;
    mutable std::optional<LruCache<TargetIndex>> target_indexes_;
    mutable Lazy<RowCells> row_cells_;
    mutable std::optional<LruCache<CellIndex>> cell_indexes_;
    mutable std::array<std::atomic<std::size_t>, 4096> uses_{};
};

}  // namespace vicinity::index

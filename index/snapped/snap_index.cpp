#include "index/snapped/snap_index.h"

#include "index/common/validate.h"

namespace vicinity::index {
namespace {

/// The memory for one table's target indexes on one network. An index grows with the network, so
/// this does too. Both are free choices.
constexpr std::size_t min_target_bytes = std::size_t{512} << 20;
constexpr std::size_t target_bytes_per_vertex = 400;

/// For its cell indexes: enough for all of them, if a row has eight keywords.
constexpr std::size_t cell_bytes_per_row = 64;

/// Calls `visit` once with each vertex that the point is beside.
void for_each_distinct_vertex(const RoadNetwork& network, const SnappedPoint& point,
                              const auto& visit) {
    if (!point.is_on_network()) return;
    std::vector<VertexId> vertices;
    network.for_each_vertex_beside(point.position(),
                                   [&](VertexId vertex) { vertices.push_back(vertex); });
    std::ranges::sort(vertices);
    std::for_each(vertices.begin(), std::unique(vertices.begin(), vertices.end()), visit);
}

}  // namespace

SnappedPoint SnappedPoint::of(Point point, const RoadGeometry& roads) {
    const auto snap = roads.snap(point);
    return snap ? SnappedPoint{snap->position.fraction, snap->snap_distance, snap->position.edge}
                : SnappedPoint{};
}

storage::Arrays SnapIndex::build(const TableIndex& table, const RoadNetwork& network,
                                 Parallel parallel) {
    std::vector<SnappedPoint> snapped_points(table.size());
    parallel.for_each_of_many(table.size(), [&](std::size_t slot) {
        snapped_points[slot] =
            SnappedPoint::of(table.point(static_cast<Slot>(slot)), network.geometry());
    });
    const Summary summary{static_cast<std::uint64_t>(
        std::ranges::count(snapped_points, SnappedPoint::nowhere, &SnappedPoint::edge))};
    storage::Arrays arrays;
    arrays.add(std::vector{summary});
    arrays.add(snapped_points);
    CsrArray<Slot>::build(arrays, network.geometry().vertex_count(), [&](const auto& add) {
        for (Slot slot = 0; slot < snapped_points.size(); ++slot) {
            for_each_distinct_vertex(network, snapped_points[slot],
                                     [&](VertexId vertex) { add(vertex.value, slot); });
        }
    });
    return arrays;
}

SnapIndex::SnapIndex(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    reader.read(summary_);
    reader.read(snapped_points_);
    read_csr_array(reader, beside_);
    require_valid(summary_.size() == 1);
    target_indexes_.emplace(std::max(min_target_bytes, target_bytes_per_vertex * beside_.size()));
    cell_indexes_.emplace(cell_bytes_per_row * snapped_points_.size());
}

SnappedRows::SnappedRows(std::shared_ptr<const TableSnapshot> table,
                         std::shared_ptr<const RoadNetwork> network,
                         std::shared_ptr<const SnapIndex> snap_index, const SnappedRows* earlier)
    : table_(std::move(table)),
      network_(std::move(network)),
      snap_index_(std::move(snap_index)),
      base_size_(table_->base().size()),
      off_network_(snap_index_->off_network_count()) {
    for (const Slot slot : table_->dead_slots()) {
        if (!snap_index_->snapped_point(slot).is_on_network()) --off_network_;
    }
    // Both deltas are in the order of their ids.
    Slot old = earlier == nullptr ? 0 : earlier->base_size_;
    const Slot old_end = earlier == nullptr ? 0 : earlier->table().slot_count();
    delta_.reserve(table_->slot_count() - base_size_);
    for (Slot slot = base_size_; slot < table_->slot_count(); ++slot) {
        while (old < old_end && earlier->table().id(old) < table_->id(slot)) ++old;
        const Point point = table_->point(slot);
        const bool is_known = old < old_end && earlier->table().point(old) == point;
        delta_.push_back(is_known ? earlier->snapped_point(old)
                                  : SnappedPoint::of(point, network_->geometry()));
        if (!delta_.back().is_on_network()) ++off_network_;
        for_each_distinct_vertex(*network_, delta_.back(), [&](VertexId vertex) {
            delta_beside_.emplace_back(vertex, slot);
        });
    }
    std::ranges::sort(delta_beside_);
}

}  // namespace vicinity::index

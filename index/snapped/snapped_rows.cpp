#include "index/snapped/snapped_rows.h"

namespace vicinity::index {

SnappedRows::SnappedRows(std::shared_ptr<const TableSnapshot> table,
                         std::shared_ptr<const RoadNetwork> network,
                         std::shared_ptr<const SnapIndex> snap_index, const SnappedRows* earlier,
                         Cancellation& cancellation)
    : table_(std::move(table)),
      network_(std::move(network)),
      snap_index_(std::move(snap_index)),
      base_size_(table_->base().size()),
      base_has_shapes_(table_->base().has_shapes()),
      off_network_(snap_index_->off_network_count()) {
    // Both deltas are in the order of their ids.
    Slot old = earlier == nullptr ? 0 : earlier->base_size_;
    const Slot old_end = earlier == nullptr ? 0 : earlier->table().slot_count();
    delta_.reserve(table_->slot_count() - base_size_);
    for (Slot slot = base_size_; slot < table_->slot_count(); ++slot) {
        while (old < old_end && earlier->table().id(old) < table_->id(slot)) ++old;
        const bool is_known = old < old_end && earlier->table().point(old) == table_->point(slot) &&
                              earlier->table().prepared_shape(old) == table_->prepared_shape(slot);
        if (is_known) {
            add_to_delta(earlier->snapped_point(old), earlier->ways_in(old));
        } else {
            cancellation.poll();
            const RoadGeometry& roads = network_->geometry();
            const std::optional<Shape> shape = table_->shape(slot);
            add_to_delta(
                SnappedPoint::of(table_->point(slot), roads),
                shape ? find_ways_in(*shape, slot, roads, cancellation) : std::vector<WayIn>());
        }
    }
    std::ranges::sort(delta_beside_);
    for (const Slot slot : table_->dead_slots()) {
        if (!is_on_network(slot)) --off_network_;
    }
}

void SnappedRows::add_to_delta(const SnappedPoint& point, std::span<const WayIn> ways) {
    const Slot slot = base_size_ + static_cast<Slot>(delta_.size());
    const auto list = [this](EdgePosition position, EndNumber number) {
        for (const VertexId vertex : vertices_beside(*network_, position)) {
            delta_beside_.emplace_back(vertex, number);
        }
    };
    for (WayIn way : ways) {
        list(way.position(), way_in_flag | checked_count(delta_ways_in_.elements.size()));
        way.slot = slot;
        delta_ways_in_.elements.push_back(way);
    }
    delta_ways_in_.end_list();
    delta_.push_back(point);
    if (ways.empty() && point.is_on_network()) list(point.position(), slot);
    if (!is_on_network(slot)) ++off_network_;
}

double SnappedRows::snap_distance(Slot slot) const {
    const std::span<const WayIn> ways = ways_in(slot);
    return ways.empty() ? snapped_point(slot).snap_distance
                        : std::ranges::min(ways, {}, &WayIn::snap_distance).snap_distance;
}

}  // namespace vicinity::index

#pragma once

#include "index/snapped/snap_index.h"

namespace vicinity::index {

/// A table snapshot on one version of a network: the snap index of its base, and the same for the
/// rows of its delta. A row is reached at its ends: a point has one, and a shape has one for each
/// way in. A shape with no way in counts as its point. Immutable, and shared by all threads.
class SnappedRows {
public:
    /// `earlier` is null, or another snapshot of the table on any version of the network. Delta
    /// rows that it has snapped already are not snapped again.
    SnappedRows(std::shared_ptr<const TableSnapshot> table,
                std::shared_ptr<const RoadNetwork> network,
                std::shared_ptr<const SnapIndex> snap_index, const SnappedRows* earlier,
                Cancellation& cancellation);

    const TableSnapshot& table() const { return *table_; }
    const RoadNetwork& network() const { return *network_; }
    const SnapIndex& base() const { return *snap_index_; }
    std::size_t off_network_count() const { return off_network_; }

    /// Where the row's point snaps to, whether or not it has a shape.
    const SnappedPoint& snapped_point(Slot slot) const {
        return slot < base_size_ ? snap_index_->snapped_point(slot) : delta_[slot - base_size_];
    }

    /// That as a trip's end. The point must be on the network.
    TripEnd point_end(Slot slot) const {
        const SnappedPoint& snapped = snapped_point(slot);
        if (!network_->charges_gaps()) return {snapped.position()};
        return network_->trip_end(table_->point(slot), {snapped.position(), snapped.snap_distance});
    }

    /// Empty for a point, and for a shape that is off the network.
    std::span<const WayIn> ways_in(Slot slot) const {
        if (slot >= base_size_) return delta_ways_in_[slot - base_size_];
        return base_has_shapes_ ? snap_index_->ways_in()[slot] : std::span<const WayIn>();
    }

    bool is_on_network(Slot slot) const {
        return snapped_point(slot).is_on_network() || !ways_in(slot).empty();
    }

    /// The least among the row's ends. The row must be on the network.
    double snap_distance(Slot slot) const;

    /// Calls `visit` with each of the row's ends, as a TripEnd.
    void for_each_end(Slot slot, const auto& visit) const {
        const std::span<const WayIn> ways = ways_in(slot);
        for (const WayIn& way : ways) visit(way.trip_end(*network_));
        if (ways.empty() && snapped_point(slot).is_on_network()) visit(point_end(slot));
    }

    /// RoadNetwork::for_each_link, for each of the row's ends.
    void for_each_link(Slot slot, Direction direction, const auto& visit) const {
        for_each_end(slot,
                     [&](const TripEnd& end) { network_->for_each_link(end, direction, visit); });
    }

    /// Calls `visit(slot, end)` for each end beside the vertex whose slot `wants` accepts, the dead
    /// ones included.
    void for_each_end_beside(VertexId vertex, const auto& wants, const auto& visit) const {
        const auto take = [&](EndNumber number, std::span<const WayIn> ways) {
            if ((number & way_in_flag) == 0) {
                if (wants(number)) visit(number, point_end(number));
            } else if (const WayIn& way = ways[number & ~way_in_flag]; wants(way.slot)) {
                visit(way.slot, way.trip_end(*network_));
            }
        };
        for (const EndNumber number : snap_index_->ends_beside(vertex)) {
            take(number, snap_index_->ways_in().elements());
        }
        for (auto entry = std::ranges::lower_bound(delta_beside_, std::pair(vertex, EndNumber{0}));
             entry != delta_beside_.end() && entry->first == vertex; ++entry) {
            take(entry->second, delta_ways_in_.elements);
        }
    }

private:
    void add_to_delta(const SnappedPoint& point, std::span<const WayIn> ways);

    std::shared_ptr<const TableSnapshot> table_;
    std::shared_ptr<const RoadNetwork> network_;
    std::shared_ptr<const SnapIndex> snap_index_;
    Slot base_size_;
    bool base_has_shapes_;
    std::vector<SnappedPoint> delta_;
    Lists<WayIn> delta_ways_in_;
    std::vector<std::pair<VertexId, EndNumber>> delta_beside_;  // Sorted.
    std::size_t off_network_;
};

}  // namespace vicinity::index

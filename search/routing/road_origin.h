#pragma once

#include "index/snapped/snapped_rows.h"

namespace vicinity::search {

/// The start of a search for a table's rows along roads. A row costs the least over its ends, or
/// less if the search starts in its shape.
class RoadOrigin {
public:
    /// The end must have its point.
    RoadOrigin(const index::SnappedRows& snapped, const index::TripEnd& start,
               index::Direction towards = index::Direction::forward)
        : rows(snapped), end(start), direction(towards) {
        if (rows.table().has_shapes()) contact_.emplace(rows.network().geometry(), end);
    }

    /// Calls `visit(slot, cost)` for each way to reach a row without passing a node, if `wants`
    /// accepts its slot. The costs are finite, and a row may come more than once, or be dead.
    void for_each_direct_trip(const auto& wants, const auto& visit) const {
        const index::RoadNetwork& network = rows.network();
        const auto offer = [&visit](index::Slot slot, Cost cost) {
            if (cost.is_finite()) visit(slot, cost);
        };
        rows.for_each_end_beside(network.geometry().vertex_beside(end.position), wants,
                                 [&](index::Slot slot, const index::TripEnd& target) {
                                     offer(slot, network.direct_cost(end, target, direction));
                                 });
        if (!contact_) return;
        rows.table().for_each_shape_near(contact_->centre(), contact_->radius(),
                                         [&](index::Slot slot, const Shape& shape) {
                                             if (wants(slot) && rows.is_on_network(slot))
                                                 offer(slot, contact_->cost(shape));
                                         });
    }

    /// The row's cost, given `cost_of(end)`; infinite if it is off the network.
    Cost cost(index::Slot slot, const auto& cost_of) const {
        const std::optional<Shape> shape = contact_ ? rows.table().shape(slot) : std::nullopt;
        Cost least = shape && rows.is_on_network(slot) ? contact_->cost(*shape) : Cost::infinite();
        rows.for_each_end(slot, [&](const index::TripEnd& target) {
            if (least > Cost{0}) least = std::min(least, cost_of(target));
        });
        return least;
    }

    const index::SnappedRows& rows;
    const index::TripEnd end;
    const index::Direction direction;

private:
    std::optional<index::ShapeContact> contact_;  // Nothing if no row has a shape.
};

}  // namespace vicinity::search

#include "search/matrix/matrix_ends.h"

namespace vicinity::search {
namespace {

using index::Slot;
using index::TripEnd;

StampedArray<std::uint32_t> numbers_by_slot(const MatrixSide& side) {
    StampedArray<std::uint32_t> numbers;
    numbers.reset(side.table->slot_count());
    for (std::uint32_t i = 0; i < side.size(); ++i) numbers.set(side.slots[i], i);
    return numbers;
}

/// Calls `visit(number, cost)` for the members of `others` whose shapes hold the row's point, or
/// the road at one of its ends. A member may come more than once.
void for_each_shape_around(const index::SnappedRows& rows, Slot slot,
                           const index::SnappedRows& others,
                           const StampedArray<std::uint32_t>& numbers, const auto& visit) {
    if (!rows.is_on_network(slot)) return;
    const index::RoadGeometry& roads = rows.network().geometry();
    const auto for_each_near = [&](Vector centre, double radius, const auto& cost_of) {
        others.table().for_each_shape_near(centre, radius, [&](Slot other, const Shape& shape) {
            if (!numbers.contains(other) || !others.is_on_network(other)) return;
            if (const Cost cost = cost_of(other, shape); cost.is_finite()) {
                visit(numbers[other], cost);
            }
        });
    };
    const auto start_at = [&](const TripEnd& end, Cost extra) {
        const index::ShapeContact contact(roads, end);
        for_each_near(contact.centre(), contact.radius(),
                      [&](Slot, const Shape& shape) { return contact.cost(shape) + extra; });
    };
    const Point point = rows.table().point(slot);
    if (rows.ways_in(slot).empty()) {
        TripEnd end = rows.point_end(slot);
        end.point = point;
        return start_at(end, {0});
    }
    for (const index::WayIn& way : rows.ways_in(slot)) {
        start_at({way.position(), {}, roads.point_at(way.position())},
                 way.trip_end(rows.network()).gap);
    }
    const Vector vector = rows.table().vector(slot);
    const double tolerance = touching_distance(vector, roads.space());
    for_each_near(vector, 0, [&](Slot other, const Shape& shape) {
        const bool is_inside =
            others.table().point(other) == point || shape.is_within(tolerance, point, vector);
        return is_inside ? Cost{0} : Cost::infinite();
    });
}

}  // namespace

MatrixEnds::MatrixEnds(const MatrixQuery& query, Parallel parallel)
    : query_(query),
      network_(query.origins.snapped->network()),
      limit_(network_.highest_cost_within(query.within)),
      numbers_(numbers_by_slot(query.destinations)) {
    if (query.has_lengths) lengths_.emplace(network_.geometry());
    if (query.origins.table->has_shapes()) find_destinations_in_origins(parallel);
}

void MatrixEnds::find_destinations_in_origins(Parallel parallel) {
    const MatrixSide& destinations = query_.destinations;
    const StampedArray<std::uint32_t> origins = numbers_by_slot(query_.origins);
    std::vector<std::vector<std::pair<std::uint32_t, Cost>>> around(destinations.size());
    const auto look_around = [&](std::size_t destination, Cancellation& cancellation) {
        cancellation.poll();
        for_each_shape_around(*destinations.snapped, destinations.slots[destination],
                              *query_.origins.snapped, origins,
                              [&](std::uint32_t origin, Cost cost) {
                                  around[destination].emplace_back(origin, cost);
                              });
    };
    parallel.for_each_of_many(destinations.size(), look_around, 256);
    contacts_ = Lists<Contact>::build(query_.origins.size(), [&](const auto& add) {
        for (std::uint32_t destination = 0; destination < around.size(); ++destination) {
            for (const auto& [origin, cost] : around[destination]) add(origin, {destination, cost});
        }
    });
}

std::int64_t MatrixEnds::length_of(const index::Link& link, const TripEnd& end,
                                   index::Direction direction) const {
    if (!link.edge) return 0;
    const index::DirectedEdge way = *link.edge;
    if (end.position.is_vertex()) return length_of(way.edge());
    const double at_node = direction == index::Direction::forward ? way.end() : way.start();
    return lengths_.value().between(way.edge(), end.position.fraction, at_node);
}

void MatrixEnds::for_each_direct_trip(std::uint32_t origin,
                                      const std::function<void(std::uint32_t, Trip)>& visit) const {
    const index::SnappedRows& origins = *query_.origins.snapped;
    const index::SnappedRows& destinations = *query_.destinations.snapped;
    const Slot slot = query_.origins.slots[origin];
    const auto offer = [&](std::uint32_t destination, Cost cost, std::int64_t length = 0) {
        if (cost <= limit_) visit(destination, {cost, length});
    };
    origins.for_each_end(slot, [&](const TripEnd& from) {
        destinations.for_each_end_beside(
            network_.geometry().vertex_beside(from.position),
            [this](Slot other) { return numbers_.contains(other); },
            [&](Slot other, const TripEnd& to) {
                const index::DirectTrip trip = network_.direct_trip(from, to);
                offer(numbers_[other], trip.cost,
                      lengths_ ? lengths_->between(trip.edge, trip.from, trip.to) : 0);
            });
    });
    if (destinations.table().has_shapes()) {
        for_each_shape_around(origins, slot, destinations, numbers_, offer);
    }
    if (contacts_.size() == 0) return;
    for (const Contact& contact : contacts_[origin]) offer(contact.destination, contact.cost);
}

}  // namespace vicinity::search

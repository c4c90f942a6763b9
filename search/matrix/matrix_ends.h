#pragma once

#include "index/network/trip.h"
#include "search/matrix/distance_matrix.h"

namespace vicinity::search {

using index::Trip;

/// Where the trips of a matrix join the search graph, and the trips that never do. A shape is left
/// by its ways in, just as it is reached by them. A trip is free if either row's point is in the
/// other's shape, and costs only one gap if that row's road is. Thread-safe.
///
/// If the query has no lengths, every length here is 0.
class MatrixEnds {
public:
    MatrixEnds(const MatrixQuery& query, Parallel parallel);

    const index::RoadNetwork& network() const { return network_; }
    const MatrixQuery& query() const { return query_; }

    /// The highest cost that is within the query's limit.
    Cost limit() const { return limit_; }

    std::int64_t length_of(EdgeId edge) const { return lengths_ ? lengths_->of(edge) : 0; }
    double length_in_units(std::int64_t ticks) const { return lengths_.value().to_units(ticks); }

    /// Calls `visit(node, trip)` for each link from the origin.
    void for_each_departure(std::uint32_t origin, const auto& visit) const {
        for_each_link(query_.origins, origin, index::Direction::forward, visit);
    }

    /// The same for each link to the destination.
    void for_each_arrival(std::uint32_t destination, const auto& visit) const {
        for_each_link(query_.destinations, destination, index::Direction::reverse, visit);
    }

    /// Calls `visit(destination)` for those that have a link from a node at the vertex, and more.
    void for_each_destination_beside(VertexId vertex, const auto& visit) const {
        const auto note = [&](index::Slot slot) {
            if (numbers_.contains(slot)) visit(numbers_[slot]);
            return false;
        };
        query_.destinations.snapped->for_each_end_beside(vertex, note,
                                                         [](index::Slot, const index::TripEnd&) {});
    }

    /// Calls `visit(destination, trip)` for each trip within the limit that passes no node. A
    /// destination may come more than once.
    void for_each_direct_trip(std::uint32_t origin,
                              const std::function<void(std::uint32_t, Trip)>& visit) const;

private:
    struct Contact {
        std::uint32_t destination = 0;
        Cost cost;
    };

    void for_each_link(const MatrixSide& side, std::uint32_t member, index::Direction direction,
                       const auto& visit) const {
        side.snapped->for_each_end(side.slots[member], [&](const index::TripEnd& end) {
            network_.for_each_link(end, direction, [&](const index::Link& link) {
                if (link.cost > limit_) return;
                visit(link.node, Trip{link.cost, lengths_ ? length_of(link, end, direction) : 0});
            });
        });
    }

    std::int64_t length_of(const index::Link& link, const index::TripEnd& end,
                           index::Direction direction) const;
    void find_destinations_in_origins(Parallel parallel);

    MatrixQuery query_;
    const index::RoadNetwork& network_;
    Cost limit_;
    std::optional<index::EdgeLengths> lengths_;
    StampedArray<std::uint32_t> numbers_;  // Of the destinations, by slot.
    Lists<Contact> contacts_;  // By origin, the destinations in its shape. Empty without shapes.
};

}  // namespace vicinity::search

// Where a line or a polygon is reached on a road network. docs/networks.md gives the rules.
#pragma once

#include "index/common/slot_set.h"
#include "index/network/road_network.h"

namespace vicinity::index {

/// A position on a network at which a shape is reached.
struct WayIn {
    static constexpr std::size_t stored_size = 32;

    /// In metres. A stretch may be this much farther from the shape than its snap distance says,
    /// since a road's arc and a polygon's edge between the same two points are not quite one line.
    static constexpr double max_slack = 1;

    EdgePosition position() const { return {edge, fraction}; }

    TripEnd trip_end(const RoadNetwork& network) const {
        // No point equals this one, so a trip from the same position still pays for both gaps.
        TripEnd end = network.trip_end({infinity, infinity}, {position(), snap_distance});
        end.until = until;
        return end;
    }

    double fraction = 0;
    /// If above `fraction`, the whole stretch of the edge up to here is as near to the shape. The
    /// stretch's far end is a way in of its own.
    double until = 0;
    /// In a straight line, from the position to the shape or to an entrance.
    double snap_distance = 0;
    EdgeId edge;
    Slot slot = 0;
};

/// The shape's ways in, each with that slot; none if no road is within `max_snap`. Its lone points
/// are its entrances. They depend on no costs.
///
/// The roads that run inside a polygon are mostly left out. Invariant: a path from a position that
/// is not on such a road to one that is passes a way in with no gap. So only a trip that starts on
/// one needs more, which ShapeContact gives.
std::vector<WayIn> find_ways_in(const Shape& shape, Slot slot, const RoadGeometry& roads,
                                Cancellation& cancellation);

/// Where motorways meet the shape's outline. These are no ways in, but a trip that starts between
/// two of them may start inside it.
std::vector<WayIn> find_motorway_crossings(const Shape& shape, const RoadGeometry& roads,
                                           Cancellation& cancellation);

/// Tests whether a trip's end is in a shape already, and so needs no way in.
class ShapeContact {
public:
    /// The end must have its point.
    ShapeContact(const RoadGeometry& roads, const TripEnd& end);

    /// 0 if the end's point touches the shape, and its gap if only its road does. Else infinite.
    Cost cost(const Shape& shape) const;

    /// A shape that it has a finite cost for comes within this chord of `centre`.
    Vector centre() const { return on_road_vector_; }
    double radius() const { return norm(vector_ - on_road_vector_); }

private:
    Point point_;
    Vector vector_;
    Point on_road_;
    Vector on_road_vector_;
    Cost gap_;  // Infinite if points do not snap to its road.
};

}  // namespace vicinity::index

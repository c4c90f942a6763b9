// The time that is lost at junctions: in turning, at traffic signals and at stop signs.
#pragma once

#include <optional>
#include <span>

#include "core/types/space.h"
#include "core/types/turn.h"
#include "datasets/osm/osm_access.h"

namespace vicinity::datasets {

/// A node that makes traffic wait.
struct TrafficControl {
    enum class Kind : std::uint8_t { signals, crossing_signals, stop, all_way_stop };

    /// Nothing if the node is none.
    static std::optional<TrafficControl> of(const OsmTags& node);

    Kind kind = Kind::signals;
    std::optional<WayDirection> direction;  ///< Of the traffic that it faces, if it is tagged.
    bool faces_both = false;                ///< Whether it is tagged as facing both directions.
};

/// Where on an edge a control stands, for travel in one direction.
struct ControlPlace {
    WayDirection direction = WayDirection::forward;
    double metres_before = 0;  ///< From the start of the edge. It is not at the start.
    double metres_after = 0;
    bool is_shared = false;  ///< Whether other ways pass the node.
    bool is_one_way = false;
};

/// The mean wait in seconds; 0 if the control is not for this traffic.
double wait_at(TrafficControl control, ControlPlace place, std::string_view road_class,
               Profile profile);

/// Works out which side of the road a map's traffic keeps to, from the way its roundabouts turn.
class DrivingSide {
public:
    /// All or part of a roundabout, in the direction of travel.
    void add_roundabout(std::span<const Point> points);

    /// Without roundabouts it is the right.
    bool is_left() const { return clockwise_ > 0; }

private:
    int clockwise_ = 0;  // Less those that are anticlockwise.
};

/// In seconds. A turn across the oncoming traffic takes longer.
TurnDelays turn_delays(Profile profile, DrivingSide side);

}  // namespace vicinity::datasets

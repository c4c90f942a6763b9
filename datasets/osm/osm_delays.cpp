#include "datasets/osm/osm_delays.h"

#include "core/base/text.h"

namespace vicinity::datasets {
namespace {

struct Delays {
    double signals;
    double stop;
    double near_turn;  // Away from the oncoming traffic.
    double far_turn;
    double u_turn;
};

/// In seconds, by Profile. They are free choices, which make drives across a city take about as
/// long as Valhalla says.
constexpr std::array<Delays, 3> delays_by_profile = {
    {{10, 0, 0, 0, 0}, {10, 2, 1, 4, 5}, {5, 2, 2, 4, 20}}};

/// Signals with no direction that stand this near a junction, in metres, are its stop line.
constexpr double stop_line_distance = 30;

const Delays& delays_of(Profile profile) {
    return delays_by_profile[static_cast<std::size_t>(profile)];
}

}  // namespace

std::optional<TrafficControl> TrafficControl::of(const OsmTags& node) {
    TrafficControl control;
    std::string_view direction = node["direction"];
    if (node["highway"] == "traffic_signals") {
        // These stay dark, or only blink, for ordinary traffic.
        if (is_one_of(node["traffic_signals"], "emergency blinker")) return std::nullopt;
        if (const auto own = node["traffic_signals:direction"]; !own.empty()) direction = own;
    } else if (node["highway"] == "stop") {
        control.kind = node["stop"] == "all" ? Kind::all_way_stop : Kind::stop;
    } else if (node["crossing"] == "traffic_signals") {
        return TrafficControl{Kind::crossing_signals};
    } else {
        return std::nullopt;
    }
    if (direction == "forward") control.direction = WayDirection::forward;
    if (direction == "backward") control.direction = WayDirection::backward;
    control.faces_both = direction == "both";
    return control;
}

double wait_at(TrafficControl control, ControlPlace place, std::string_view road_class,
               Profile profile) {
    using Kind = TrafficControl::Kind;
    const Delays& delays = delays_of(profile);
    if (control.kind == Kind::crossing_signals) {
        // The road's own traffic waits at the signals that are mapped on the road.
        const bool crosses = place.is_shared && is_one_of(road_class, "footway cycleway path");
        return crosses ? delays.signals : 0;
    }
    const bool is_stop = control.kind != Kind::signals;
    const double wait = is_stop ? delays.stop : delays.signals;
    if (control.direction) return control.direction == place.direction ? wait : 0;
    if (control.kind == Kind::stop && place.is_shared) {
        return is_one_of(road_class, "trunk primary secondary tertiary") ? 0 : wait;
    }
    // One that stands before a junction faces only the traffic that is coming to it.
    const bool is_behind = !place.is_one_way && place.metres_before < place.metres_after &&
                           (is_stop || place.metres_before < stop_line_distance);
    return is_behind && !control.faces_both ? 0 : wait;
}

void DrivingSide::add_roundabout(std::span<const Point> points) {
    double area = 0;
    for (std::size_t i = 2; i < points.size(); ++i) {
        area += (points[i - 1].x - points[0].x) * (points[i].y - points[0].y) -
                (points[i - 1].y - points[0].y) * (points[i].x - points[0].x);
    }
    if (area != 0) clockwise_ += area < 0 ? 1 : -1;
}

TurnDelays turn_delays(Profile profile, DrivingSide side) {
    const Delays& delays = delays_of(profile);
    return side.is_left() ? TurnDelays{delays.near_turn, delays.far_turn, delays.u_turn}
                          : TurnDelays{delays.far_turn, delays.near_turn, delays.u_turn};
}

}  // namespace vicinity::datasets

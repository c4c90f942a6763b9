#include "datasets/osm/osm_profile.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "datasets/osm/osm_units.h"

namespace vicinity::datasets {
namespace {

/// In km/h, for one that has neither a duration nor a speed limit. Both are free choices.
constexpr double ferry_speed = 15;
constexpr double shuttle_train_speed = 60;

/// Default speeds in km/h, indexed by Profile. Zero bars the profile. A negative speed applies,
/// without its sign, only where an access tag admits that profile.
struct RoadClass {
    std::string_view highways;
    std::array<double, 3> speeds;

    double speed(Profile profile) const { return speeds[static_cast<std::size_t>(profile)]; }

    /// Whether it is built for walkers, as a footway is.
    bool is_for_walkers() const { return speed(Profile::foot) > 0 && speed(Profile::bike) < 0; }
};

constexpr std::array<RoadClass, 17> road_classes = {{
    {"motorway", {-5, -15, 110}},
    {"motorway_link", {-5, -15, 60}},
    {"trunk", {5, 15, 85}},
    {"primary", {5, 15, 60}},
    {"secondary", {5, 15, 50}},
    {"tertiary trunk_link primary_link", {5, 15, 40}},
    {"unclassified residential road secondary_link tertiary_link", {5, 15, 30}},
    {"service", {5, 15, 15}},
    {"living_street", {5, 10, 7}},
    {"track", {5, 12, -15}},
    {"cycleway", {5, 15, 0}},
    {"path", {5, 12, 0}},
    {"pedestrian", {5, -8, -7}},
    {"footway bridleway platform", {5, -10, 0}},
    {"corridor elevator", {5, -5, 0}},
    {"steps", {2.5, -2, 0}},
    {"busway", {-5, -15, -30}},
}};

std::string_view class_of(const OsmTags& way) {
    if (!way["highway"].empty()) return way["highway"];
    return way["railway"] == "platform" || way["man_made"] == "pier" ? "platform" : "";
}

const RoadClass* find_class(const OsmTags& way) {
    const std::string_view highway = class_of(way);
    const auto* found = std::ranges::find_if(
        road_classes, [highway](const RoadClass& one) { return is_one_of(highway, one.highways); });
    return found == road_classes.end() ? nullptr : found;
}

/// Whether it is a ferry or a shuttle train, which carries the traveller.
bool is_carrier(const OsmTags& way) {
    return class_of(way).empty() && is_one_of(way["route"], "ferry shuttle_train");
}

bool has_contraflow_lane(const OsmTags& way) {
    return std::ranges::any_of(way.all, [](const auto& tag) {
        const auto [key, value] = tag;
        return key.starts_with("cycleway") &&
               (value.starts_with("opposite") ||
                (key.ends_with(":oneway") && is_one_of(value, "-1 no")));
    });
}

std::string_view oneway_for(const OsmTags& way, Profile profile) {
    if (profile == Profile::foot) {
        if (!way["oneway:foot"].empty()) return way["oneway:foot"];
        return way["conveying"] == "forward" ? "yes" : way["conveying"] == "backward" ? "-1" : "no";
    }
    if (profile == Profile::bike && !way["oneway:bicycle"].empty()) return way["oneway:bicycle"];
    if (profile == Profile::bike && has_contraflow_lane(way)) return "no";
    for (const char* key : {"oneway:motorcar", "oneway:motor_vehicle"}) {
        if (profile == Profile::car && !way[key].empty()) return way[key];
    }
    for (const char* key : {"oneway:vehicle", "oneway"}) {
        if (!way[key].empty()) return way[key];
    }
    return is_one_of(way["junction"], "roundabout circular") || way["highway"] == "motorway" ? "yes"
                                                                                             : "no";
}

bool is_against_oneway(const OsmTags& way, Profile profile, WayDirection direction) {
    // A reversible road changes direction by the clock, so neither way can be relied on.
    return is_one_of(oneway_for(way, profile), direction == WayDirection::forward
                                                   ? "-1 reverse reversible"
                                                   : "yes true 1 reversible");
}

/// Whether nobody can rely on it: it is blocked, exists only in winter, or has to be climbed. On
/// the Swiss Alpine Club's scale, grade T4 (`alpine_hiking`) is where one needs hands to advance.
bool is_impassable(const OsmTags& way) {
    return way["impassable"] == "yes" || way["status"] == "impassable" ||
           way["ice_road"] == "yes" || way["winter_road"] == "yes" ||
           way["sac_scale"].ends_with("alpine_hiking") || !way["via_ferrata_scale"].empty();
}

/// The speeds in one direction of a way that has a class.
class Passage {
public:
    Passage(const OsmTags& way, const RoadClass& road_class, WayDirection direction)
        : way_(way), class_(road_class), direction_(direction) {}

    double walking(double pace) const { return usual_speed(Profile::foot) * terrain() * pace; }

    double cycling(double pace) const {
        if (way_["sac_scale"] == "demanding_mountain_hiking") return 0;
        const double riding = usual_speed(Profile::bike) * pace;
        if (riding == 0) return pushing();
        const bool must_push = access_for(way_, Profile::bike, direction_) == Access::dismount ||
                               way_["smoothness"] == "impassable" ||
                               way_["sac_scale"] == "mountain_hiking";
        if (must_push) return std::min(riding, walking_speed * terrain());
        return std::min(riding,
                        limit_in("maxspeed:bicycle").value_or(speed_limit().value_or(riding)));
    }

    double driving() const {
        const double usual = usual_speed(Profile::car);
        if (usual == 0 || way_["area"] == "yes" || is_too_small_for_cars(way_, direction_) ||
            has_only_reserved_lanes(way_, direction_) ||
            is_one_of(way_["smoothness"], "very_horrible impassable")) {
            return 0;
        }
        const double limit = speed_limit().value_or(usual);
        // The general limit of a town or a country says little about a yard or a track.
        const std::string_view signed_limit = way_.directed("maxspeed", direction_);
        const bool is_implicit = signed_limit.empty() || !is_digit(signed_limit.front());
        const bool is_minor = is_one_of(way_["highway"], "service track pedestrian");
        return is_implicit && is_minor ? std::min(limit, usual) : limit;
    }

    bool is_open_to(Profile profile) const { return usual_speed(profile) > 0; }

private:
    /// The factor on the speed of walking. Slopes are not known, and the values are free choices.
    double terrain() const {
        const std::string_view grade = way_["sac_scale"];
        return grade == "demanding_mountain_hiking" ? 0.5 : grade == "mountain_hiking" ? 0.7 : 1;
    }

    /// The speed of the class, or 0 if the law keeps the profile out.
    double usual_speed(Profile profile) const {
        Access access = access_for(way_, profile, direction_);
        // On a pedestrian street, `access=delivery` adds some vehicles. It does not bar walkers.
        if (access == Access::for_others && profile == Profile::foot && class_.is_for_walkers()) {
            access = Access::unstated;
        }
        if (access < Access::unstated || is_against_oneway(way_, profile, direction_)) return 0;
        const double speed = class_.speed(profile);
        const bool is_open_track = way_["highway"] == "track" && access == Access::open;
        const bool needs_permission =
            (speed < 0 && !is_open_track) ||
            (profile == Profile::car ? way_["service"] == "emergency_access"
                                     : way_["motorroad"] == "yes");
        return needs_permission && access < Access::dismount ? 0 : std::abs(speed);
    }

    /// Where riding is not allowed, a cyclist may walk the bicycle along a way for walkers.
    double pushing() const {
        const bool is_escalator = !way_["conveying"].empty() && way_["conveying"] != "no";
        if (!class_.is_for_walkers() || is_escalator ||
            is_one_of(way_.directed("bicycle", direction_), "no private")) {
            return 0;
        }
        return std::min(walking(1), std::abs(class_.speed(Profile::bike)));
    }

    std::optional<double> limit_in(std::string_view key) const {
        return parse_speed_limit(way_.directed(key, direction_));
    }

    std::optional<double> speed_limit() const {
        if (way_.directed("maxspeed", direction_) == "none" && way_["highway"] == "motorway") {
            return parse_speed_limit("DE:motorway");
        }
        for (const std::string_view key :
             {"maxspeed", "zone:maxspeed", "maxspeed:type", "source:maxspeed", "zone:traffic"}) {
            if (const auto limit = limit_in(key)) return limit;
        }
        return std::nullopt;
    }

    const OsmTags& way_;
    const RoadClass& class_;
    WayDirection direction_;
};

/// A ferry takes walkers unless it says otherwise. All else needs a tag that admits it.
double carrier_speed(const OsmTags& way, Profile profile, WayDirection direction) {
    const bool is_ferry = way["route"] == "ferry";
    const Access needed =
        is_ferry && profile == Profile::foot ? Access::unstated : Access::dismount;
    if (access_for(way, profile, direction) < needed ||
        is_against_oneway(way, profile, direction)) {
        return 0;
    }
    return parse_speed_limit(way.directed("maxspeed", direction))
        .value_or(is_ferry ? ferry_speed : shuttle_train_speed);
}

double speed_on(const OsmTags& way, Traveller traveller, WayDirection direction) {
    if (is_carrier(way)) return carrier_speed(way, traveller.profile, direction);
    const RoadClass* road_class = find_class(way);
    if (road_class == nullptr) return 0;
    const Passage passage(way, *road_class, direction);
    switch (traveller.profile) {
        case Profile::foot: return passage.walking(traveller.pace);
        case Profile::bike: return passage.cycling(traveller.pace);
        case Profile::car: return passage.driving();
    }
    return 0;
}

bool is_indoors(const OsmTags& way) {
    return way["indoor"] == "yes" || way["highway"] == "corridor";
}

/// A passage through a building is at street level, and so is no tunnel.
bool is_underground(const OsmTags& way) {
    const std::string_view tunnel = way["tunnel"];
    if (!tunnel.empty()) return !is_one_of(tunnel, "no building_passage");
    // Out of doors a negative level is often just the lower side of a building on a slope.
    const auto is_negative = [](std::string_view level) { return trim(level).starts_with('-'); };
    return way["location"] == "underground" ||
           (is_indoors(way) && std::ranges::all_of(split(way["level"], ';'), is_negative));
}

}  // namespace

bool may_be_a_road(const OsmTags& way) {
    return !class_of(way).empty() || is_carrier(way);
}

std::string_view road_class_of(const OsmTags& way) {
    if (is_carrier(way)) return way["route"];
    return way["highway"].empty() && way["man_made"] == "pier" ? "pier" : class_of(way);
}

Speeds speeds_on(const OsmTags& way, Traveller traveller) {
    if (is_impassable(way)) return {};
    return {speed_on(way, traveller, WayDirection::forward),
            speed_on(way, traveller, WayDirection::backward)};
}

std::optional<double> crossing_time(const OsmTags& way) {
    return is_carrier(way) ? parse_osm_duration(way["duration"]) : std::nullopt;
}

bool is_at_street_level(const OsmTags& way) {
    if (is_carrier(way) || is_indoors(way) || is_underground(way)) return false;
    const auto is_absent_or = [&way](std::string_view key, std::string_view value) {
        return way[key].empty() || way[key] == value;
    };
    return way["highway"] == "steps" || (is_absent_or("bridge", "no") &&
                                         is_absent_or("layer", "0") && is_absent_or("level", "0"));
}

Snapping snapping_of(const OsmTags& way, Profile profile) {
    const RoadClass* road_class = find_class(way);
    if (road_class == nullptr || is_underground(way)) return Snapping::last_resort;
    // A cyclist starts in the street, and not on the pavement, which may join it only far away.
    if (profile == Profile::bike &&
        !Passage(way, *road_class, WayDirection::forward).is_open_to(profile) &&
        !Passage(way, *road_class, WayDirection::backward).is_open_to(profile)) {
        return Snapping::last_resort;
    }
    return way["highway"].starts_with("motorway") ? Snapping::if_close : Snapping::normal;
}

}  // namespace vicinity::datasets

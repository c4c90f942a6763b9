#include "datasets/osm/osm_access.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "datasets/osm/osm_conditions.h"
#include "datasets/osm/osm_place.h"
#include "datasets/osm/osm_units.h"

namespace vicinity::datasets {
namespace {

/// Values that admit only a mode of transport or a line of work, and so close the way to the rest.
constexpr std::string_view kinds_of_traffic =
    "foot bicycle vehicle motor_vehicle motorcar motorcycle moped horse goods hgv hov psv bus taxi "
    "agricultural forestry delivery emergency emergency_access";

/// A small car, in metres and tonnes. The sizes are those of a small hatchback, rounded up, so that
/// a garage that is signed 1.8 m high stays open.
constexpr double car_height = 1.6;
constexpr double car_width = 1.7;
constexpr double car_weight = 1;

/// `is_specific` says that the key names a mode of transport.
Access meaning_of(std::string_view value, Profile profile, bool is_specific) {
    if (is_one_of(value,
                  "no private permit restricted military residents employees staff members")) {
        return Access::denied;
    }
    if (is_one_of(value, kinds_of_traffic)) {
        if (std::ranges::count(modes_of(profile), value) > 0) return Access::granted;
        return is_specific ? Access::denied : Access::for_others;
    }
    if (is_one_of(value, "yes permissive destination customers")) {
        return is_specific ? Access::granted : Access::open;
    }
    if (is_specific && is_one_of(value, "designated official")) return Access::granted;
    return is_specific && value == "dismount" ? Access::dismount : Access::unstated;
}

/// Of several values, the most permissive counts.
Access meaning_of_list(std::string_view values, Profile profile, bool is_specific) {
    Access best = Access::denied;
    for (const std::string_view value : split(values, ';')) {
        best = std::max(best, meaning_of(trim(value), profile, is_specific));
    }
    return best;
}

/// Whether a KEY:lanes tag is there, and `is_reserved` holds for each lane in it.
bool holds_for_all_lanes(std::string_view lanes, const auto& is_reserved) {
    return !lanes.empty() && std::ranges::all_of(split(lanes, '|'), [&](std::string_view lane) {
        return is_reserved(trim(lane));
    });
}

/// Whether the node's access tags are about passing it. On a crossing they say who may cross the
/// road, and on a car park or a defibrillator who may use that.
bool restricts_passage(const OsmTags& node) {
    if (!node["barrier"].empty() && !is_one_of(node["barrier"], "no kerb")) return true;
    if (!node["entrance"].empty() || node["amenity"] == "parking_entrance" ||
        node["railway"] == "subway_entrance") {
        return true;
    }
    const bool is_crossing = is_one_of(node["highway"], "crossing traffic_signals") ||
                             node["railway"].ends_with("crossing") || !node["crossing"].empty();
    if (is_crossing || is_point_of_interest(node)) return false;
    return has_hours_that_count(node);
}

/// The values of the most specific access tag, and whether its key names a mode of transport.
std::pair<std::string_view, bool> deciding_tag(const OsmTags& tags, Profile profile,
                                               WayDirection direction) {
    for (const std::string_view mode : modes_of(profile)) {
        std::string_view value = tags.directed(mode, direction);
        if (value.empty()) value = tags.with_suffix("access:", mode);
        if (!value.empty()) return {value, true};
    }
    return {tags.directed("access", direction), false};
}

}  // namespace

std::span<const std::string_view> modes_of(Profile profile) {
    static constexpr std::array<std::string_view, 1> foot{"foot"};
    static constexpr std::array<std::string_view, 2> bike{"bicycle", "vehicle"};
    static constexpr std::array<std::string_view, 3> car{"motorcar", "motor_vehicle", "vehicle"};
    if (profile == Profile::foot) return foot;
    if (profile == Profile::bike) return bike;
    return car;
}

Access access_for(const OsmTags& tags, Profile profile, WayDirection direction) {
    const auto [values, is_specific] = deciding_tag(tags, profile, direction);
    return meaning_of_list(values, profile, is_specific);
}

bool is_closed_to_through_traffic(const OsmTags& way, Profile profile, WayDirection direction) {
    if (profile == Profile::car &&
        is_one_of(way["service"], "parking_aisle drive-through drive_through")) {
        return true;
    }
    const auto [values, is_specific] = deciding_tag(way, profile, direction);
    // The signs that `access=destination` stands for are addressed to vehicles.
    const std::string_view local =
        profile == Profile::foot && !is_specific ? "customers" : "customers destination";
    bool is_local = false;
    for (const std::string_view value : split(values, ';')) {
        if (is_one_of(trim(value), local)) {
            is_local = true;
        } else if (meaning_of(trim(value), profile, is_specific) >= Access::open) {
            return false;
        }
    }
    return is_local;
}

bool is_too_small_for_cars(const OsmTags& tags, WayDirection direction) {
    const auto is_below = [&](std::string_view key, double size) {
        return parse_osm_length(tags.directed(key, direction)).value_or(size) < size;
    };
    const double tonnes = parse_number(tags.directed("maxweight", direction)).value_or(0);
    return is_below("maxheight", car_height) || is_below("maxheight:physical", car_height) ||
           is_below("maxwidth", car_width) || is_below("maxwidth:physical", car_width) ||
           (tonnes > 0 && tonnes < car_weight);
}

bool has_only_reserved_lanes(const OsmTags& way, WayDirection direction) {
    const auto is_hov = [](std::string_view lane) {
        return is_one_of(lane, "designated 2 3 2+ 3+");
    };
    // On a high-occupancy toll road, a driver who is alone may pay.
    const bool takes_toll = way["toll"] == "yes" && way["toll:hov"] == "no";
    if (!takes_toll && (is_hov(way.directed("hov", direction)) ||
                        holds_for_all_lanes(way.directed("hov:lanes", direction), is_hov))) {
        return true;
    }
    for (const std::string_view key :
         {"motorcar:lanes", "motor_vehicle:lanes", "vehicle:lanes", "access:lanes"}) {
        const std::string_view lanes = way.directed(key, direction);
        if (lanes.empty()) continue;
        return holds_for_all_lanes(lanes, [](std::string_view lane) {
            return meaning_of_list(lane, Profile::car, true) == Access::denied;
        });
    }
    return false;
}

bool blocks(const OsmTags& node, Profile profile) {
    if (!restricts_passage(node)) return false;
    const std::string_view barrier = node["barrier"];
    const bool stops_only_cars =
        is_one_of(barrier,
                  "bollard block cycle_barrier motorcycle_barrier jersey_barrier planter chain "
                  "bus_trap sump_buster debris log");
    // A lock is physical, so no permission opens it. But one can walk around a pole.
    const bool has_a_gap = stops_only_cars || is_one_of(barrier, "lift_gate swing_gate");
    if (node["locked"] == "yes" && (profile == Profile::car || !has_a_gap)) return true;
    if (profile == Profile::car && is_too_small_for_cars(node)) return true;
    const Access access = access_for(node, profile);
    if (access != Access::unstated) return access < Access::unstated;
    if (is_one_of(barrier, "wall fence")) return true;
    if (is_one_of(barrier, "stile turnstile full-height_turnstile kissing_gate")) {
        return profile != Profile::foot;
    }
    return profile == Profile::car && stops_only_cars;
}

}  // namespace vicinity::datasets

// Who may use a way or pass a node, by OpenStreetMap's access tags, barriers and physical limits.
// Conditional tags must have been applied already; see osm_conditions.h.
#pragma once

#include <cstdint>
#include <span>

#include "datasets/osm/osm_tags.h"

namespace vicinity::datasets {

enum class Profile : std::uint8_t { foot, bike, car };

/// What the access tags say to one profile, from the least permissive to the most.
enum class Access : std::uint8_t {
    denied,      ///< `no`, `private` and the like.
    for_others,  ///< A general tag reserves it for other traffic, as `access=taxi` does.
    unstated,    ///< There is no tag, or its value says nothing, as `unknown` does.
    open,        ///< A general tag admits the public, but only those whom the way is built for.
    dismount,
    granted,  ///< A tag names this kind of traffic, as `bicycle=yes` does.
};

/// The modes of transport that include the profile, the most specific first.
std::span<const std::string_view> modes_of(Profile profile);

/// The most specific tag decides: `motorcar`, then `motor_vehicle`, `vehicle` and `access`.
Access access_for(const OsmTags& tags, Profile profile,
                  WayDirection direction = WayDirection::forward);

/// Whether the way may be used only to get to or from a place beside it.
bool is_closed_to_through_traffic(const OsmTags& way, Profile profile, WayDirection direction);

/// Whether the way or node is too low, narrow or weak for any ordinary car.
bool is_too_small_for_cars(const OsmTags& tags, WayDirection direction = WayDirection::forward);

/// Whether every lane in that direction is reserved, for high-occupancy vehicles or others.
bool has_only_reserved_lanes(const OsmTags& way, WayDirection direction);

/// Whether the profile cannot pass the node.
bool blocks(const OsmTags& node, Profile profile);

}  // namespace vicinity::datasets

// How fast someone on foot, on a bicycle or in a car goes along a way, by its tags. Conditional
// tags must have been applied already; see osm_conditions.h.
#pragma once

#include <optional>

#include "core/types/edge.h"
#include "datasets/osm/osm_access.h"

namespace vicinity::datasets {

/// The usual speeds on a level street, in km/h.
inline constexpr double walking_speed = 5;
inline constexpr double cycling_speed = 15;

struct Traveller {
    Profile profile = Profile::car;

    /// The factor on the speeds at which one walks or rides. It does not apply to cars, to ferries
    /// or to pushing a bicycle.
    double pace = 1;
};

/// In km/h along a way and against it; 0 where the traveller may not go.
struct Speeds {
    double forward = 0;
    double backward = 0;

    bool operator==(const Speeds&) const = default;
};

/// Whether the tags make it something to travel on, for any profile. It is a quick first test.
bool may_be_a_road(const OsmTags& way);

/// Its `highway`, or else the tag that makes it a road, such as `ferry` or `platform`.
std::string_view road_class_of(const OsmTags& way);

Speeds speeds_on(const OsmTags& way, Traveller traveller);

/// The seconds that a ferry or a shuttle train takes for the whole way, if it is one that says so.
std::optional<double> crossing_time(const OsmTags& way);

/// Whether it is out of doors on the ground, or is outdoor steps, which may lead to any level.
bool is_at_street_level(const OsmTags& way);

/// The way must be one that the profile can use.
Snapping snapping_of(const OsmTags& way, Profile profile);

}  // namespace vicinity::datasets

// The ways of OpenStreetMap files that one traveller can use, before they are cut into edges.
#pragma once

#include <unordered_set>

#include "datasets/osm/osm_file.h"
#include "datasets/osm/osm_profile.h"

namespace vicinity::datasets {

struct UsableWay {
    /// What routes report: the way's id or, for a part of a multipolygon, the relation's id
    /// negated.
    OsmId id = 0;
    Speeds speeds;
    std::optional<double> seconds;  ///< For the whole way. If it is set, it overrides the speeds.
    Snapping snapping = Snapping::normal;

    /// Whether it is the edge of an open area, or crosses one. A gate on the edge closes the way
    /// that leads through it, but one can still walk past the gate.
    bool is_in_an_area = false;

    std::vector<OsmId> nodes;
};

struct UsableWays {
    std::vector<UsableWay> ways;
    NodeLocations locations;
    std::unordered_set<OsmId> barriers;  ///< The nodes that the traveller cannot pass.
};

/// For walkers and cyclists it includes the edges of open areas, such as squares, and straight
/// paths across them. An area is a closed way with `area=yes`, or a multipolygon.
UsableWays read_usable_ways(const OsmFiles& files, Traveller traveller, Cancellation& cancellation);

}  // namespace vicinity::datasets

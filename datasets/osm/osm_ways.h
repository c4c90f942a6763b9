// The ways of OpenStreetMap files that one traveller can use, before they are cut into edges.
#pragma once

#include <unordered_set>

#include "datasets/osm/osm_delays.h"
#include "datasets/osm/osm_profile.h"
#include "datasets/osm/osm_restrictions.h"

namespace vicinity::datasets {

struct UsableWay {
    /// What routes report: the way's id or, for a part of a multipolygon, the relation's id
    /// negated.
    OsmId id = 0;
    Speeds speeds;
    std::optional<double> seconds;  ///< For the whole way. If it is set, it overrides the speeds.
    Snapping snapping = Snapping::normal;
    std::string name;  ///< Or else its `ref`, as in A4.
    std::string road_class;
    std::array<bool, 2> is_local{};  ///< As in InputEdge.
    bool is_roundabout = false;
    bool is_at_street_level = false;

    /// Whether it is the edge of an open area, or crosses one. A gate on the edge closes the way
    /// that leads through it, but one can still walk past the gate.
    bool is_in_an_area = false;

    std::vector<OsmId> nodes;
};

struct UsableWays {
    std::vector<UsableWay> ways;
    NodeLocations locations;
    std::unordered_set<OsmId> barriers;  ///< The nodes that the traveller cannot pass.
    std::unordered_map<OsmId, TrafficControl> controls;

    /// The way's shape; nothing if the file lacks some of its nodes.
    std::optional<std::vector<Point>> shape_of(const UsableWay& way) const;
};

/// For walkers and cyclists it includes the edges of open areas, such as squares, and straight
/// paths across them. An area is a closed way with `area=yes`, or a multipolygon.
/// `restrictions` is given the relations and the ways, unless it is null.
UsableWays read_usable_ways(const OsmFiles& files, Traveller traveller,
                            OsmRestrictions* restrictions, Cancellation& cancellation);

}  // namespace vicinity::datasets

// The outlines and entrances of OpenStreetMap's ways and relations.
#pragma once

#include <unordered_map>

#include "core/types/geometry.h"
#include "datasets/osm/osm_file.h"

namespace vicinity::datasets {

/// Whether the node is an entrance that a visitor may use.
bool is_public_entrance(const OsmTags& tags);

bool is_building(const OsmTags& tags);

/// Whether a closed way with these tags encloses its place, rather than being it, as a wall is.
bool is_an_area(const OsmTags& tags);

/// The ways that a place is drawn with.
struct OsmOutline {
    std::vector<OsmId> ways;
    std::vector<OsmId> inner_ways;  ///< Those of them that a multipolygon marks as holes.
    bool is_an_area = true;
};

/// Makes geometries of outlines, which the edge of an extract may have cut.
class OutlineBuilder {
public:
    /// The nodes of each way. A way that the file lacks has none.
    using Ways = std::unordered_map<OsmId, std::vector<OsmId>>;

    /// Both must outlive it.
    OutlineBuilder(const Ways& ways, const NodeLocations& nodes) : ways_(ways), nodes_(nodes) {}

    /// A point inside the area that the ways enclose or, if they enclose none, on the ways.
    std::optional<Point> point(const OsmOutline& outline) const;

    /// Polygons, or else lines. It is empty if the file has too little of the ways.
    Geometry geometry(const OsmOutline& outline) const;

    /// Polygons. It is empty unless the file has every node, and the ways close into rings.
    Geometry whole_area(const OsmOutline& outline) const;

    /// A multi-line. A way is divided where nodes are missing, since nothing says where it went.
    Geometry lines(std::span<const OsmId> ways) const;

private:
    std::vector<Point> located(OsmId way) const;
    bool is_whole(const OsmOutline& outline) const;
    Geometry area(const OsmOutline& outline) const;

    const Ways& ways_;
    const NodeLocations& nodes_;
};

}  // namespace vicinity::datasets

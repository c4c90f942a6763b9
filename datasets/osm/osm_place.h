// Which OpenStreetMap objects are places, and of what category.
#pragma once

#include <string>

#include "datasets/osm/osm_tags.h"

namespace vicinity::datasets {

/// Whether an object with these tags is a shop, a stop, a sight or the like, open or not.
bool is_point_of_interest(const OsmTags& tags);

/// Whether it is loaded as a place: it is a point of interest, and is not closed or vacant.
bool is_place(const OsmTags& tags);

/// A path such as `/amenity/cafe`. The object must be a place.
std::string category_of(const OsmTags& tags);

}  // namespace vicinity::datasets

// Which OpenStreetMap objects are places, and of what category.
#pragma once

#include <string>

#include "datasets/osm/osm_tags.h"

namespace vicinity::datasets {

/// Whether an object with these tags is loaded as a place.
bool is_point_of_interest(const OsmTags& tags);

/// A path such as `/amenity/cafe`. The object must be a point of interest.
std::string category_of(const OsmTags& tags);

}  // namespace vicinity::datasets

#pragma once

#include "datasets/common/reader.h"
#include "datasets/osm/osm_tags.h"

namespace vicinity::datasets {

bool is_point_of_interest(const OsmTags& tags);

/// The nodes, then the ways, then the multipolygons that are points of interest, each as a point.
std::unique_ptr<TableReader> open_osm_places(std::vector<File> files, Load& load);

}  // namespace vicinity::datasets

#pragma once

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// The nodes, then the ways, then the multipolygons that are points of interest, each as a point,
/// with its outline and its entrances as shapes. A node that lies in an outline of the same name
/// and category is merged into that.
std::unique_ptr<TableReader> open_osm_places(std::vector<File> files, Load& load);

}  // namespace vicinity::datasets

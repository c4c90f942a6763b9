#pragma once

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// The nodes, then the ways, then the multipolygons that are points of interest, each as a point,
/// with its outline and its entrances as shapes. An outline is merged into a node in it that
/// has the same name and category.
std::unique_ptr<TableReader> open_osm_places(std::vector<File> files, Load& load);

}  // namespace vicinity::datasets

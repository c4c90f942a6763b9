#pragma once

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// The closed ways and then the multipolygons that are buildings, each as its outline.
std::unique_ptr<TableReader> open_osm_buildings(std::vector<File> files, Load& load);

}  // namespace vicinity::datasets

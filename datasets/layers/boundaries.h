#pragma once

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// The administrative areas whose borders the file holds in full.
std::unique_ptr<TableReader> open_osm_boundaries(std::vector<File> files, Load& load);

}  // namespace vicinity::datasets

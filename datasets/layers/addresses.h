#pragma once

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// A point for each house number, once, however many objects carry it.
std::unique_ptr<TableReader> open_osm_addresses(std::vector<File> files, Load& load);

}  // namespace vicinity::datasets

#pragma once

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// The named streets, in order of name. Ways of one name that touch, or nearly, are one row.
std::unique_ptr<TableReader> open_osm_streets(std::vector<File> files, Load& load);

}  // namespace vicinity::datasets

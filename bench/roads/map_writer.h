#pragma once

#include <filesystem>

#include "bench/roads/country_map.h"

namespace vicinity::bench {

/// Writes a sorted .osm.pbf file, a cell at a time. The work is done in a child process, since
/// libosmium's threads never end.
void write_map(const CountryMap& map, const std::filesystem::path& file);

}  // namespace vicinity::bench

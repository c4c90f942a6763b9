#pragma once

#include <string>
#include <string_view>

#include "core/types/geometry.h"

namespace vicinity {

/// Reads a GeoJSON geometry, or a Feature's. Heights are dropped. A `crs` member that names a
/// projected system overrides `space`.
/// @throws Error `invalid_argument`
Geometry parse_geojson(std::string_view text, Space space);

/// An SRID other than 0 and 4326 is written as a `crs` member, as PostGIS does.
void append_geojson(std::string& out, const Geometry& geometry);

}  // namespace vicinity

#pragma once

#include <string>
#include <string_view>

#include "core/types/geometry.h"

namespace vicinity {

/// Reads well-known text. Z and M are dropped, and a leading `SRID=n;` overrides `space`.
/// @throws Error `invalid_argument`
Geometry parse_wkt(std::string_view text, Space space);

std::string to_wkt(const Geometry& geometry);

/// PostGIS's extended WKT, which starts with `SRID=n;` unless that is 0.
std::string to_ewkt(const Geometry& geometry);

}  // namespace vicinity

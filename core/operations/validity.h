// Validity and simplicity, as the OGC's simple features define them. An empty geometry has both.
#pragma once

#include <optional>
#include <string>

#include "core/types/geometry.h"

namespace vicinity {

/// What is wrong and where, as in "Self-intersection[0.5 0.5]"; nothing if it is valid.
std::optional<std::string> why_invalid(const Geometry& geometry);

/// Whether no point of it is repeated, and no line or ring crosses or touches itself.
bool is_simple(const Geometry& geometry);

/// A valid geometry that has all the vertices of this one. Its area is what an odd number of rings
/// enclose, which is GEOS's "linework" method. `repaired`, in topology.h, is the "structure"
/// method.
Geometry valid_by_linework(const Geometry& geometry);

}  // namespace vicinity

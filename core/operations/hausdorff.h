#pragma once

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

/// The discrete Hausdorff distance: the farthest that a vertex of either geometry lies from the
/// other's points, lines and rings. Neither may be empty.
double hausdorff_distance(const Geometry& a, const Geometry& b, Cancellation& cancellation);

}  // namespace vicinity

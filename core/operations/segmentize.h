#pragma once

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

/// Divides each segment that is longer than `max_length`, which must be positive, into equal pieces
/// that are not. The new vertices lie on the segment, so the geometry keeps its shape.
/// @throws Error `too_large` if that takes more vertices than a geometry can hold.
Geometry segmentize(const Geometry& geometry, double max_length, Cancellation& cancellation);

}  // namespace vicinity

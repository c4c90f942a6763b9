#pragma once

#include <span>

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity::search {

/// The area where a lattice's levels, which are listed row by row, are at least `lowest_inside`.
/// The lattice's own border must be outside. The result is a valid multi-polygon on the plane, with
/// a vertex on each edge of the lattice that it crosses, at a whole number of eighths.
Geometry trace_contours(std::span<const std::uint8_t> levels, std::size_t width,
                        std::uint8_t lowest_inside, Cancellation& cancellation);

}  // namespace vicinity::search

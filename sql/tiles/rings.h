// Closed rings in a tile's coordinates, whose y grows downwards.
#pragma once

#include <span>
#include <vector>

#include "core/types/space.h"

namespace vicinity::sql {

/// Cuts off what is outside the box, by the Sutherland-Hodgman algorithm. If that divides the ring,
/// its pieces stay joined along the box's sides. It may leave nothing.
void clip_ring(std::vector<Point>& ring, const Box& box);

/// Rounds its coordinates to whole numbers, and drops repeated vertices. It leaves nothing if there
/// are fewer than three corners.
void round_ring(std::vector<Point>& ring);

/// Whether a rounded ring is short, and neither touches nor crosses itself.
bool is_plainly_simple(std::span<const Point> ring);

}  // namespace vicinity::sql

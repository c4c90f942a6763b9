#pragma once

#include "core/types/geometry.h"

namespace vicinity {

/// Joins the parts of a multi-line end to end wherever just two of them meet, reversing some if
/// need be. The result is a line if all join into one.
Geometry merge_lines(const Geometry& lines);

}  // namespace vicinity

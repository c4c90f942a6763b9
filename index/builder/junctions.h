#pragma once

#include "core/base/cancellation.h"
#include "core/types/edge.h"

namespace vicinity::index {

/// Where lines are to meet, besides at their ends.
enum class Joining {
    vertices,   ///< Wherever they share a point. A bridge stays apart from the road below it.
    crossings,  ///< There too, and wherever one crosses or touches another.
};

/// Cuts the edges at their junctions, sharing out their costs by length. Segments count as straight
/// in their coordinates. A point touches a line within a millionth of a degree, which is 11 cm at
/// most, or on the plane within a billionth of the lines' extent.
void cut_at_junctions(std::vector<InputEdge> edges, Joining joining, Space space,
                      Cancellation& cancellation, const EdgeSink& sink);

}  // namespace vicinity::index

// Great-circle arcs given by the longitudes and latitudes of their ends, measured with
// Boost.Geometry's spherical strategies. Only this file's source includes that library, which is
// slow to compile.
#pragma once

#include <vector>

#include "core/types/space.h"

namespace vicinity {

/// In metres, by the haversine formula.
double arc_length(Point from, Point to);

/// Appends points that divide the arc equally into pieces of at most `spacing` metres. It appends
/// neither end.
void append_points_between(Point from, Point to, double spacing, std::vector<Point>& points);

/// A box that holds every arc whose ends lie in this one. An arc bulges towards the pole, and goes
/// the short way round.
Box with_room_for_arcs(const Box& box);

}  // namespace vicinity

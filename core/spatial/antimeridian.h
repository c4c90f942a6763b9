// Geometries that reach across longitude 180. A line goes the short way round the globe, so it may
// cross there. A polygon's edges are straight in longitude and latitude, so it never does.
#pragma once

#include "core/types/geometry.h"

namespace vicinity {

/// The geometry with each of its lines divided where it crosses longitude 180. A line that does
/// becomes a multi-line.
Geometry cut_lines_at_antimeridian(Geometry geometry);

/// Takes valid polygons whose longitudes may be up to a turn out of range, and shifts those parts
/// back. Whatever lies beyond a pole is cut off.
Geometry wrap_polygons(Geometry polygons);

/// Whether a polygon's edge steps more than 180 degrees of longitude, so that it goes the long way
/// round where its author probably meant the short one. An edge that runs from -180 to 180, or
/// along a parallel near a pole, is taken to be meant.
bool has_polygon_the_long_way_round(const Geometry& geometry);

/// What to tell the user of such a polygon.
inline constexpr const char* long_way_round_warning =
    "a polygon has an edge of over 180 degrees of longitude, which goes the long way round the "
    "globe; to cross longitude 180, cut the polygon there into a MULTIPOLYGON";

}  // namespace vicinity

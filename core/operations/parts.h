// Taking geometries apart and putting them together. Nothing here depends on the space.
#pragma once

#include <cstddef>
#include <vector>

#include "core/types/geometry.h"

namespace vicinity {

std::size_t count_vertices(const Geometry& geometry);

/// Whether each of its lines ends where it starts. An empty geometry is not closed.
bool is_closed(const Geometry& geometry);

/// A point, a line or a polygon as a multi-geometry of one part. Any other is returned as it is.
Geometry as_multi(Geometry geometry);

/// A multi-geometry if the members are all points, all lines or all polygons, and none is empty.
/// Otherwise the collection as it is.
Geometry narrowed(Geometry collection);

/// The multi-geometry of its points, of its lines or of its polygons, at any depth.
Geometry extract(const Geometry& geometry, GeometryType simple_type);

/// A polygon's rings, and the points at which an odd number of its lines end. A point has none.
Geometry boundary(const Geometry& geometry);

/// Each line and ring runs the other way. The order of the parts is kept.
Geometry reversed(Geometry geometry);

/// A piece of a geometry, and the positions that lead to it from the outermost, each from 1.
struct DumpedPart {
    std::vector<std::size_t> path;
    Geometry geometry;
};

/// Its points, lines and polygons, at any depth. An empty geometry has none.
std::vector<DumpedPart> dump_parts(const Geometry& geometry);

/// Its vertices, as points.
std::vector<DumpedPart> dump_vertices(const Geometry& geometry);

}  // namespace vicinity

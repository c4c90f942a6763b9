// A geometry value in SQL and on disk:
//
//   'V' 'G'  1 (the version)
//   0 for the sphere, 1 for the plane of SRID 0, or 2 and then any other SRID in four bytes
//   two-dimensional, little-endian well-known binary; an empty point is two NaNs
#pragma once

#include <optional>
#include <string_view>

#include "core/base/limit.h"
#include "core/types/geometry.h"
#include "core/types/value.h"

namespace vicinity {

Blob encode_geometry(const Geometry& geometry);

/// Nothing unless the bytes are exactly one well-formed geometry.
std::optional<Geometry> decode_geometry(std::string_view bytes);

/// Fast paths of the two functions above, for a point that is not empty and has the SRID 4326 or 0.
Blob encode_point(Point point, Space space);
std::optional<Point> decode_point(std::string_view bytes, Space space);

struct LabelledPoint {
    Point point;
    Srid srid = sphere_srid;
};

/// The same for a point of any SRID.
Blob encode_point(LabelledPoint labelled);
std::optional<LabelledPoint> decode_point(std::string_view bytes);

/// @throws Error `too_large` if the value is a geometry with more vertices than the limit.
void require_vertices_within(const Limit& limit, const Value& value);

}  // namespace vicinity

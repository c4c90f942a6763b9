#pragma once

#include "core/operations/reprojector.h"
#include "core/types/geometry.h"

namespace vicinity::sql {

/// The same geometry as RFC 7946 wants it written: in longitude and latitude (section 4) unless its
/// SRID is 0, with outer rings anticlockwise and holes clockwise (section 3.1.6), and with lines
/// cut where they cross longitude 180 (section 3.1.9).
/// @throws Error as Reprojector does.
Geometry for_export(Geometry geometry, Reprojector& reprojector);

}  // namespace vicinity::sql

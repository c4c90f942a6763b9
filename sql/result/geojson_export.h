#pragma once

#include "core/types/geometry.h"

namespace vicinity::sql {

/// The same geometry as RFC 7946 wants it written: outer rings anticlockwise and holes clockwise
/// (section 3.1.6), and lines cut where they cross longitude 180 (section 3.1.9).
Geometry for_export(Geometry geometry);

}  // namespace vicinity::sql

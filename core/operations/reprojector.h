#pragma once

#include <map>
#include <memory>

#include "core/operations/proj.h"
#include "core/types/geometry.h"

namespace vicinity {

/// Transforms geometries between reference systems. Finding the operation for a pair of systems
/// takes milliseconds, so it keeps those that it has used. Not thread-safe.
class Reprojector {
public:
    /// Each vertex is transformed, and none is added.
    /// @throws Error `invalid_argument` if either SRID is 0 or is not known, or if a vertex has no
    /// place in the new system. `unsupported` if the module is not installed.
    Geometry reproject(Geometry geometry, Srid to);

    /// For single points. The reference is valid until the next call of either function.
    /// @throws Error as Proj::operation does.
    CoordinateOperation& operation(Srid from, Srid to);

private:
    std::map<std::pair<Srid, Srid>, std::unique_ptr<CoordinateOperation>> operations_;
};

}  // namespace vicinity

// Our interface to PROJ. It is implemented by a module (core/modules/proj/) that is loaded on first
// use, since linking PROJ would slow every start of the program. Both sides are built together, so
// C++ types and exceptions may cross between them.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/types/space.h"
#include "core/types/value.h"

namespace vicinity {

/// From one reference system to another. Not thread-safe.
class CoordinateOperation {
public:
    virtual ~CoordinateOperation() = default;

    /// The easting or longitude is always x. The result is not finite if there is none.
    virtual Point apply(Point point) = 0;
};

/// A reference system as a file names it.
struct CrsDefinition {
    std::string authority;  ///< EPSG or ESRI.
    std::string name;
    std::string wkt;  ///< In version 1; empty for a system that this cannot express.
};

/// Thread-safe. It uses only the grids that are installed, and never the network.
class Proj {
public:
    virtual ~Proj() = default;

    /// An SRID is looked up among EPSG's codes, and then among Esri's.
    /// @throws Error `invalid_argument` if one is not known, or no operation joins the two.
    virtual std::unique_ptr<CoordinateOperation> operation(Srid from, Srid to) const = 0;

    /// Nothing if the SRID is not known.
    virtual std::optional<CrsDefinition> definition(Srid srid) const = 0;
};

}  // namespace vicinity

#pragma once

#include "core/types/geometry.h"
#include "sql/connection/warnings.h"

namespace vicinity::sql {

/// Reads the geometries that a statement is given, and warns of one that probably does not mean
/// what its author wanted. It looks at a geometry where it comes in: as text or as a parameter. A
/// stored or computed one is not warned of again.
class GeometryInput {
public:
    explicit GeometryInput(Warnings& warnings) : warnings_(&warnings) {}

    /// As `to_geometry`.
    Geometry read(const Value& value, Space text_space = Space::sphere) const;

    /// The same for a query's origin; nothing if it is NULL or empty.
    /// @throws Error `invalid_argument` unless it lies in `space`, and can be mixed with
    /// `plane_srid` if that is the plane.
    std::optional<Geometry> read_origin(const Value& value, Space space, Srid plane_srid = 0) const;

    /// For a geometry that has just come in. Returns whether it warned.
    bool check(const Geometry& geometry) const;

    /// The same for any value, which may hold a geometry.
    void check(const Value& value) const;

    /// Gives the warning again, for a geometry that was kept after its check.
    void warn() const;

private:
    Warnings* warnings_;
};

}  // namespace vicinity::sql

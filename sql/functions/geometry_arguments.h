// What the files of geometry functions share: reading arguments, and labelling results.
#pragma once

#include <optional>

#include "sql/connection/function_definition.h"
#include "sql/connection/geometry_input.h"

namespace vicinity::sql {

/// 1 or 0.
inline Value truth(bool holds) {
    return std::int64_t{holds ? 1 : 0};
}

/// The geometry as a value with that SRID, which must be of its space; NULL for nothing.
/// @throws Error `invalid_argument` if it is not well formed, as when it has left its space.
Value labelled(std::optional<Geometry> geometry, Srid srid);

/// Whether the value says which space it is in. Any other text takes that of what it is used with.
bool names_its_space(const Value& value);

struct GeometryPair {
    Geometry first;
    Geometry second;
    Srid srid = 0;  ///< Of what is computed from them.
};

/// Reads the first two arguments.
/// @throws Error `invalid_argument` if their SRIDs cannot be mixed.
GeometryPair read_pair(GeometryInput input, Arguments in);

/// Reads all the values, as the members of a collection that has their common SRID.
Geometry read_collection(GeometryInput input, Arguments values);

// Each of these throws Error `invalid_argument` for a bad value, and names it by `what`.

/// A length in the geometry's unit. It may not be beyond the plane's limit.
double read_length(const Value& value, Space space, std::string_view what);

/// The same, but it may not be negative.
double read_tolerance(const Value& value, Space space, std::string_view what);

Srid read_srid(const Value& value);

/// A number from 0 to 1.
double read_fraction(const Value& value, std::string_view what);

/// The bounds are inclusive.
std::int64_t read_integer(const Value& value, std::string_view what,
                          std::int64_t low = -1'000'000'000, std::int64_t high = 1'000'000'000);

void require_type(const Geometry& geometry, GeometryType type, std::string_view function);

/// The body of a function whose first argument is a geometry. `function` takes that, and perhaps
/// all the arguments too.
template <class Function>
Scalar of_geometry(GeometryInput input, Function function) {
    return [input, function](Arguments in) -> Value {
        if constexpr (std::is_invocable_v<Function, Geometry, Arguments>) {
            return function(input.read(in[0]), in);
        } else {
            return function(input.read(in[0]));
        }
    };
}

/// The same for a `function` that returns a geometry or nothing. The result keeps the SRID.
template <class Function>
Scalar from_geometry(GeometryInput input, Function function) {
    return of_geometry(input, [function](const Geometry& geometry, [[maybe_unused]] Arguments in) {
        if constexpr (std::is_invocable_v<Function, Geometry, Arguments>) {
            return labelled(function(geometry, in), geometry.srid());
        } else {
            return labelled(function(geometry), geometry.srid());
        }
    });
}

}  // namespace vicinity::sql

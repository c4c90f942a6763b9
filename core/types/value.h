#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace vicinity {

/// Bytes that are not text. A geometry is a Blob in the form of core/types/geometry_blob.h.
struct Blob {
    std::string bytes;

    bool operator==(const Blob&) const = default;
};

using Null = std::monostate;
using Value = std::variant<Null, std::int64_t, double, std::string, Blob>;
using Row = std::vector<Value>;

inline bool is_null(const Value& value) {
    return std::holds_alternative<Null>(value);
}

/// Files store these by number, so their order is fixed.
enum class ColumnType { any, integer, real, text, blob, timestamp, geometry, planar_geometry };

inline bool is_geometry(ColumnType type) {
    return type == ColumnType::geometry || type == ColumnType::planar_geometry;
}

/// A spatial reference id, usually an EPSG code. 4326 is the sphere, and any other is a plane. The
/// plane 0 has no known place on the Earth, and may be mixed with any other plane.
using Srid = std::uint32_t;

struct Column {
    std::string name;
    ColumnType type = ColumnType::any;
    Srid plane_srid = 0;  ///< What every value of a `planar_geometry` column has, unless it is 0.
};

/// The name that results give the type. Both kinds of geometry are "geometry".
std::string_view name_of(ColumnType type);

/// The type that a value has by itself; `any` for NULL.
ColumnType type_of(const Value& value);

/// The value as a person reads it: NULL is empty, a geometry is WKT, other bytes are `\x` and hex.
/// The WKT starts with `SRID=n;` if that is neither 0 nor 4326.
std::string to_text(const Value& value);

/// The value as a number; text that spells one counts.
/// @throws Error `invalid_argument`, naming `what`, unless it is a finite number.
double to_number(const Value& value, std::string_view what);

}  // namespace vicinity

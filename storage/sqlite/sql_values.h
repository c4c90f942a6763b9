// SQLite's rules for values, for code that stores or compares them without it.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/types/value.h"

namespace vicinity::storage {

enum class Affinity : std::uint8_t { none, text, numeric, real };

/// Reads the whole text as a real. Unlike `parse_number`, it accepts a number that is out of range,
/// and gives infinity or zero for it.
std::optional<double> parse_real(std::string_view text);

/// The affinity of a column with that declared type.
Affinity affinity_of(std::string_view declaration);

/// As SQLite converts a value on its way into such a column.
Value with_affinity(Value value, Affinity affinity);

/// Negative, zero or positive: NULL, then numbers, then text, then blobs.
int compare_values(const Value& a, const Value& b, bool are_timestamps);

/// The value as a GEOMETRY or TIMESTAMP column stores it; any other column's is unchanged. A
/// column with a `plane_srid` gives it to a geometry of SRID 0. One without keeps any plane's.
/// @throws Error `invalid_argument`
Value canonical_value(const Value& value, ColumnType type, Srid plane_srid = 0);
Value canonical_value(const Value& value, const Column& column);

/// For containers, in which 1 and 1.0 differ.
struct ValueHash {
    std::size_t operator()(const Value& value) const;
    std::size_t operator()(const Row& row) const;
};

}  // namespace vicinity::storage

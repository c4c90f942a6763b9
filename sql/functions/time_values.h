// Converts between SQL's values and those of core/time/.
#pragma once

#include "core/time/interval.h"
#include "core/types/value.h"

namespace vicinity::sql {

/// Whether it is a number, or text that spells one.
bool spells_number(const Value& value);

/// Reads ISO 8601 text.
/// @throws Error `invalid_argument`
Instant instant_argument(const Value& value);

/// Reads a number of seconds, or the text of an interval.
/// @throws Error `invalid_argument`
Interval interval_argument(const Value& value);

/// The stored form of a timestamp.
/// @throws Error `invalid_argument` outside the years 0 to 9999.
std::string timestamp_result(Instant instant);

}  // namespace vicinity::sql

#pragma once

#include <cstdint>
#include <string_view>

#include "core/types/space.h"
#include "core/types/value.h"

namespace vicinity {

/// The unit of a network's costs, or of a space's distances. Files store these by number.
enum class Unit : std::uint8_t { none, metres, seconds };

inline constexpr double kmh_per_metre_per_second = 3.6;

/// "m", "s" or empty.
std::string_view name_of(Unit unit);

inline Unit unit_of(Space space) {
    return space == Space::sphere ? Unit::metres : Unit::none;
}

/// Whether the word is one of `m km mi ft s min h`.
bool is_unit_word(std::string_view word);

/// A distance in `unit`, from a bare number or from text such as "15 min".
/// @throws Error `invalid_argument`, naming `what`, if it does not convert.
double to_distance(const Value& value, Unit unit, std::string_view what);

}  // namespace vicinity

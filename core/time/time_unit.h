#pragma once

#include <optional>
#include <string_view>

#include "core/time/interval.h"

namespace vicinity {

/// From the shortest to the longest.
enum class TimeUnit {
    microsecond,
    millisecond,
    second,
    minute,
    hour,
    day,
    week,
    month,
    quarter,
    year,
    decade,
    century,
    millennium
};

inline constexpr std::string_view time_unit_names =
    "microsecond millisecond second minute hour day week month quarter year decade century "
    "millennium";

/// Knows PostgreSQL's plurals and abbreviations, and ignores case.
std::optional<TimeUnit> find_time_unit(std::string_view word);

Interval length_of(TimeUnit unit);

}  // namespace vicinity

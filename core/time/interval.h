#pragma once

#include <chrono>
#include <cstdint>
#include <string_view>

#include "core/types/timestamp.h"

namespace vicinity {

/// A length of time: calendar months, whose length varies, and a part of fixed length. Timestamps
/// are in UTC, so a day is always 24 hours.
struct Interval {
    std::int64_t months = 0;
    std::chrono::microseconds fixed{};

    Interval operator-() const { return {-months, -fixed}; }
};

/// Reads PostgreSQL's spellings: `1 day 2 hours`, `1.5 h`, `3 days ago`, `2 01:30:00`, `1-6` for
/// years and months, ISO 8601's `PT15M` and `P0001-06-00T12:00:00`, and a plain number of seconds.
/// @throws Error `invalid_argument`
Interval parse_interval(std::string_view text);

/// Rounds to the microsecond.
/// @throws Error `invalid_argument` if it is far longer than the range of timestamps.
Interval interval_of_seconds(double seconds);

/// Adds the months, taking the month's last day if it lacks the same one, and then the fixed part.
/// The result may lie outside the years that a timestamp can have.
Instant operator+(Instant instant, Interval interval);

}  // namespace vicinity

// Rounds instants down, and takes them apart, in the Gregorian calendar and as PostgreSQL does.
// A result that is an Instant may lie outside the years that a timestamp can have.
#pragma once

#include <string_view>
#include <variant>

#include "core/time/time_unit.h"
#include "core/time/time_zone.h"

namespace vicinity {

/// The start of the unit that holds the instant, by the zone's clocks. A week starts on Monday, and
/// a century or a millennium with a year that ends in 1.
Instant truncate_instant(Instant instant, TimeUnit unit, const TimeZone& zone);

/// The start of the bucket that holds the instant. As in TimescaleDB, buckets of months count from
/// 2000-01-01, and others from Monday 2000-01-03.
/// @throws Error `invalid_argument` unless the width is positive, and either months or fixed.
Instant bucket_start(Instant instant, Interval width);

/// The fields of a date that are not a TimeUnit.
enum class OtherField {
    dow,
    isodow,
    doy,
    isoyear,
    epoch,
    julian,
    timezone,
    timezone_hour,
    timezone_minute
};
using DateField = std::variant<TimeUnit, OtherField>;

/// These ignore case.
/// @throws Error `invalid_argument`
TimeUnit time_unit_named(std::string_view name);
DateField date_field_named(std::string_view name);

/// The field's value by the zone's clocks. Weeks are those of ISO 8601. The units up to a second
/// count from the start of the minute, and include their fraction.
double field_of(Instant instant, DateField field, const TimeZone& zone);

}  // namespace vicinity

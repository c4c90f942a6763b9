#include "core/time/calendar.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vicinity {
namespace {

namespace chrono = std::chrono;

/// In the order of OtherField.
constexpr std::string_view other_field_names =
    "dow isodow doy isoyear epoch julian timezone timezone_hour timezone_minute";

constexpr chrono::sys_days first_monday_of_2000 = chrono::year(2000) / 1 / 3;
constexpr double julian_day_of_1970 = 2'440'588;

std::int64_t round_down(std::int64_t number, std::int64_t step) {
    return number - (number % step + step) % step;
}

chrono::year_month_day date_of(Instant instant) {
    return floor<chrono::days>(instant);
}

Instant start_of_months(Instant instant, std::int64_t months, chrono::year origin) {
    const chrono::year_month_day date = date_of(instant);
    const chrono::months elapsed = date.year() / date.month() - origin / 1;
    return chrono::sys_days(origin / 1 / 1 + chrono::months(round_down(elapsed.count(), months)));
}

Instant start_of_fixed(Instant instant, chrono::microseconds width) {
    const chrono::microseconds elapsed = instant - first_monday_of_2000;
    return first_monday_of_2000 + chrono::microseconds(round_down(elapsed.count(), width.count()));
}

int day_of_year(chrono::year_month_day date) {
    return static_cast<int>(
               (chrono::sys_days(date) - chrono::sys_days(date.year() / 1 / 1)).count()) +
           1;
}

/// An ISO week belongs to the year of its Thursday.
chrono::year_month_day thursday_of_week(Instant local) {
    return date_of(start_of_fixed(local, chrono::weeks(1)) + chrono::days(3));
}

double ratio_of(chrono::microseconds part, chrono::microseconds whole) {
    return static_cast<double>(static_cast<long double>(part.count()) /
                               static_cast<long double>(whole.count()));
}

/// The number of the unit within the next larger one that a date shows.
int number_of_unit(Instant local, TimeUnit unit) {
    const chrono::year_month_day date = date_of(local);
    const chrono::hh_mm_ss clock(local - chrono::sys_days(date));
    const int year{date.year()};
    const auto month = static_cast<int>(unsigned{date.month()});
    switch (unit) {
        case TimeUnit::minute: return static_cast<int>(clock.minutes().count());
        case TimeUnit::hour: return static_cast<int>(clock.hours().count());
        case TimeUnit::day: return static_cast<int>(unsigned{date.day()});
        case TimeUnit::week: return (day_of_year(thursday_of_week(local)) + 6) / 7;
        case TimeUnit::month: return month;
        case TimeUnit::quarter: return (month + 2) / 3;
        case TimeUnit::decade: return year / 10;
        case TimeUnit::century: return (year + 99) / 100;
        case TimeUnit::millennium: return (year + 999) / 1000;
        default: return year;
    }
}

Error unknown_time_word(std::string_view name, std::string_view what, std::string_view known) {
    const std::string hint = did_you_mean(name, known);
    return Error(ErrorCode::invalid_argument, "{} is not {}", excerpt(name), what)
        .with_hint(hint.empty() ? "write one of " + join(words_in(known), ", ") : hint);
}

}  // namespace

Instant truncate_instant(Instant instant, TimeUnit unit, const TimeZone& zone) {
    const chrono::seconds offset = zone.offset_at(instant);
    const Interval length = length_of(unit);
    const Instant local = length.months == 0
                              ? start_of_fixed(instant + offset, length.fixed)
                              : start_of_months(instant + offset, length.months,
                                                chrono::year(unit > TimeUnit::decade ? 1 : 0));
    // Keeping the offset tells apart the two hours that read the same when the clocks go back.
    return unit < TimeUnit::day ? local - offset : zone.instant_at(local);
}

Instant bucket_start(Instant instant, Interval width) {
    if (width.months != 0 && width.fixed.count() != 0) {
        throw Error(ErrorCode::invalid_argument,
                    "a bucket's width cannot mix months or years with shorter units");
    }
    if (width.months > 0) return start_of_months(instant, width.months, chrono::year(2000));
    if (width.fixed.count() > 0) return start_of_fixed(instant, width.fixed);
    throw Error(ErrorCode::invalid_argument, "a bucket's width must be positive");
}

TimeUnit time_unit_named(std::string_view name) {
    if (const auto unit = find_time_unit(name)) return *unit;
    throw unknown_time_word(name, "a unit of time", time_unit_names);
}

DateField date_field_named(std::string_view name) {
    if (const auto unit = find_time_unit(name)) return *unit;
    const std::vector<std::string> others = words_in(other_field_names);
    const auto found = std::ranges::find(others, to_lower(name));
    if (found != others.end()) return static_cast<OtherField>(found - others.begin());
    throw unknown_time_word(name, "a field of a timestamp",
                            fmt::format("{} {}", time_unit_names, other_field_names));
}

double field_of(Instant instant, DateField field, const TimeZone& zone) {
    const chrono::seconds offset = zone.offset_at(instant);
    const Instant local = instant + offset;
    if (const auto* unit = std::get_if<TimeUnit>(&field)) {
        if (*unit > TimeUnit::second) return number_of_unit(local, *unit);
        return ratio_of(local - floor<chrono::minutes>(local), length_of(*unit).fixed);
    }
    const chrono::weekday weekday(floor<chrono::days>(local));
    const auto offset_minutes = static_cast<int>(offset.count() / 60);
    const int offset_hours = offset_minutes / 60;
    switch (std::get<OtherField>(field)) {
        case OtherField::dow: return weekday.c_encoding();
        case OtherField::isodow: return weekday.iso_encoding();
        case OtherField::doy: return day_of_year(date_of(local));
        case OtherField::isoyear: return int{thursday_of_week(local).year()};
        case OtherField::epoch: return ratio_of(instant.time_since_epoch(), chrono::seconds(1));
        case OtherField::julian:
            return julian_day_of_1970 + ratio_of(local.time_since_epoch(), chrono::days(1));
        case OtherField::timezone: return static_cast<double>(offset.count());
        case OtherField::timezone_hour: return offset_hours;
        case OtherField::timezone_minute: break;
    }
    return offset_minutes % 60;
}

}  // namespace vicinity

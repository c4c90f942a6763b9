#include "sql/functions/time_values.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "storage/sqlite/sql_values.h"

namespace vicinity::sql {

bool spells_number(const Value& value) {
    if (const auto* text = std::get_if<std::string>(&value))
        return parse_number(trim(*text)).has_value();
    return std::holds_alternative<std::int64_t>(value) || std::holds_alternative<double>(value);
}

Instant instant_argument(const Value& value) {
    const auto* text = std::get_if<std::string>(&value);
    if (const auto instant = text ? parse_instant(*text) : std::nullopt) return *instant;
    // The rest is accepted or refused as by a TIMESTAMP column.
    return parse_instant(to_text(storage::canonical_value(value, ColumnType::timestamp)))
        .value_or(Instant());
}

Interval interval_argument(const Value& value) {
    return spells_number(value) ? interval_of_seconds(to_number(value, "a number of seconds"))
                                : parse_interval(to_text(value));
}

std::string timestamp_result(Instant instant) {
    constexpr std::chrono::sys_days first = std::chrono::year(0) / 1 / 1;
    constexpr std::chrono::sys_days end = std::chrono::year(10'000) / 1 / 1;
    if (instant < first || instant >= end) {
        throw Error(ErrorCode::invalid_argument,
                    "the timestamp would be outside the years 0 to 9999");
    }
    return format_instant(instant);
}

}  // namespace vicinity::sql

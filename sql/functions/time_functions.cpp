// The functions of timestamps, and those that their arithmetic is translated into.
#include <sqlite3.h>

#include "core/time/calendar.h"
#include "sql/functions/functions.h"
#include "sql/functions/last_parsed.h"
#include "sql/functions/time_values.h"

namespace vicinity::sql {
namespace {

int collate_instants(void* /*data*/, int first_size, const void* first, int second_size,
                     const void* second) {
    return compare_as_instants(
        {static_cast<const char*>(first), static_cast<std::size_t>(first_size)},
        {static_cast<const char*>(second), static_cast<std::size_t>(second_size)});
}

Value integer_if_whole(double number) {
    const bool is_whole = number == std::trunc(number) && std::abs(number) < 0x1p53;
    return is_whole ? Value(static_cast<std::int64_t>(number)) : Value(number);
}

Value seconds_in(std::chrono::microseconds length) {
    const auto whole = duration_cast<std::chrono::seconds>(length);
    return whole == length ? Value(whole.count())
                           : Value(std::chrono::duration<double>(length).count());
}

Value interval_in_seconds(Arguments in) {
    const Interval interval = interval_argument(in[0]);
    if (interval.months != 0) {
        throw Error(ErrorCode::invalid_argument,
                    "the interval {} has months or years, which have no fixed length",
                    excerpt(to_text(in[0])))
            .with_hint("add it directly to a timestamp, or write it in days");
    }
    return seconds_in(interval.fixed);
}

bool is_seconds(const Value& value) {
    return std::holds_alternative<std::int64_t>(value) || std::holds_alternative<double>(value);
}

/// `t - x` may turn out to be seconds, and an interval may be added to any number. So the left side
/// of arithmetic on times can be a plain number.
Value sum_of_seconds(Arguments in, int sign) {
    const auto* text = std::get_if<std::string>(&in[1]);
    if (sign > 0 && text != nullptr && !spells_number(in[1]) && parse_instant(*text)) {
        return timestamp_result(instant_argument(in[1]) + interval_argument(in[0]));
    }
    const Value other = is_seconds(in[1]) ? in[1] : interval_in_seconds(in.last(1));
    return integer_if_whole(to_number(in[0], "a time") + sign * to_number(other, "a time"));
}

/// The bodies of the functions. They keep what they have parsed of the arguments that seldom change
/// from row to row.
class TimeFunctions {
public:
    explicit TimeFunctions(StatementLifetime& statement) : statement_(statement) {}

    Value now(Arguments /*in*/) {
        if (now_.empty()) {
            statement_.at_end([this] { now_.clear(); });
            now_ =
                format_instant(floor<std::chrono::microseconds>(std::chrono::system_clock::now()));
        }
        return now_;
    }

    Value date_trunc(Arguments in) {
        const TimeUnit unit =
            unit_.of(in[0], [](const Value& name) { return time_unit_named(to_text(name)); });
        return timestamp_result(truncate_instant(instant_argument(in[1]), unit, zone_at(in, 2)));
    }

    Value date_part(Arguments in) {
        const DateField field =
            field_.of(in[0], [](const Value& name) { return date_field_named(to_text(name)); });
        // One timestamp less another is seconds already, where PostgreSQL needs this call.
        const bool is_number = !std::holds_alternative<std::string>(in[1]) && spells_number(in[1]);
        if (is_number && field == DateField(OtherField::epoch)) return in[1];
        return integer_if_whole(field_of(instant_argument(in[1]), field, zone_at(in, 2)));
    }

    Value time_bucket(Arguments in) {
        return timestamp_result(
            bucket_start(instant_argument(in[1]), width_.of(in[0], interval_argument)));
    }

    Value local_time(Arguments in) {
        const Instant instant = instant_argument(in[0]);
        std::string text = timestamp_result(instant + zone_at(in, 1).offset_at(instant));
        text.pop_back();  // The Z.
        return text;
    }

    Value add_time(Arguments in) {
        if (is_seconds(in[0])) return sum_of_seconds(in, 1);
        return timestamp_result(instant_argument(in[0]) + added_.of(in[1], interval_argument));
    }

    Value subtract_time(Arguments in) {
        if (is_seconds(in[0])) return sum_of_seconds(in, -1);
        const Instant instant = instant_argument(in[0]);
        const auto* text = std::get_if<std::string>(&in[1]);
        const auto other =
            text != nullptr && !spells_number(in[1]) ? parse_instant(*text) : std::nullopt;
        if (other) return seconds_in(instant - *other);
        return timestamp_result(instant + -subtracted_.of(in[1], interval_argument));
    }

private:
    /// UTC if the argument is left out.
    const TimeZone& zone_at(Arguments in, std::size_t position) {
        if (position >= in.size()) return utc_;
        const std::string name = to_text(in[position]);
        return zones_.try_emplace(to_lower(name), name).first->second;
    }

    StatementLifetime& statement_;
    std::string now_;  // Empty until the running statement asks for it.
    LastParsed<TimeUnit> unit_;
    LastParsed<DateField> field_;
    LastParsed<Interval> width_;
    LastParsed<Interval> added_;
    LastParsed<Interval> subtracted_;
    TimeZone utc_;
    std::map<std::string, TimeZone> zones_;  // By lower-case name. IANA has about 600.
};

}  // namespace

void define_time_functions(FunctionRegistry& functions) {
    sqlite3_create_collation(functions.connection().handle(), "instant", SQLITE_UTF8, nullptr,
                             collate_instants);
    const auto bodies = std::make_shared<TimeFunctions>(functions.statement());
    const auto body = [&bodies](Value (TimeFunctions::*method)(Arguments)) -> Scalar {
        return std::bind_front(method, bodies);
    };
    constexpr FunctionTraits gives_timestamp{.result = ResultType::timestamp};
    FunctionTable table = {
        {"now",
         "",
         "The present instant. It is the same throughout a statement.",
         body(&TimeFunctions::now),
         {.is_deterministic = false, .result = ResultType::timestamp}},
        {"instant", "text", "The timestamp that ISO 8601 text spells, in its stored form.",
         [](Arguments in) { return format_instant(instant_argument(in[0])); }, gives_timestamp},
        {"date_trunc", "unit, t [, zone]",
         "The start of the [unit](sql.md#time-functions), such as `'day'`, that holds `t`, by the "
         "zone's clocks or in UTC.",
         body(&TimeFunctions::date_trunc), gives_timestamp},
        {"time_bucket", "width, t",
         "The start of the bucket that holds `t`. The width is a number of seconds, or an interval "
         "such as `'15 min'`.",
         body(&TimeFunctions::time_bucket), gives_timestamp},
        {"date_part", "field, t [, zone]",
         "A [field](sql.md#time-functions) of `t`, such as `'hour'` or `'dow'`, by the zone's "
         "clocks or in UTC.",
         body(&TimeFunctions::date_part)},
        {"local_time", "t, zone",
         "What the zone's clocks read at `t`, as text without an offset, such as "
         "`2017-04-18T20:02:00`.",
         body(&TimeFunctions::local_time)},
    };
    functions.define("Time", std::move(table));
    constexpr FunctionTraits may_give_seconds{.result = ResultType::timestamp_or_seconds};
    FunctionTable arithmetic = {
        {"_vicinity_interval", "text", "An interval by itself, in seconds.", interval_in_seconds},
        {"_vicinity_add_time", "t, x", "A timestamp plus seconds or an interval.",
         body(&TimeFunctions::add_time), may_give_seconds},
        {"_vicinity_subtract_time", "t, x",
         "A timestamp less seconds or an interval, or the seconds since another timestamp.",
         body(&TimeFunctions::subtract_time), may_give_seconds},
    };
    functions.define(internal_topic, std::move(arithmetic));
}

}  // namespace vicinity::sql

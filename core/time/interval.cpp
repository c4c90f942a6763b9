#include "core/time/interval.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/time/time_unit.h"

namespace vicinity {
namespace {

namespace chrono = std::chrono;

/// Twice the range of timestamps. A timestamp plus this much is still a year that <chrono> can
/// hold.
constexpr std::int64_t max_interval_years = 20'000;
constexpr std::int64_t max_interval_months = 12 * max_interval_years;
constexpr chrono::microseconds max_fixed_part = chrono::years(max_interval_years);

Error interval_too_long() {
    return {ErrorCode::invalid_argument, "an interval can be at most {} years long",
            max_interval_years};
}

/// The whole units are multiplied exactly, and only the fraction is rounded.
chrono::microseconds multiple_of(chrono::microseconds unit, double amount) {
    if (!(std::abs(amount) <= static_cast<double>(max_fixed_part / unit)))
        throw interval_too_long();
    const double whole = std::trunc(amount);
    return unit * static_cast<std::int64_t>(whole) +
           chrono::microseconds(std::llround((amount - whole) * static_cast<double>(unit.count())));
}

class IntervalReader {
public:
    explicit IntervalReader(std::string_view text) : text_(text), rest_(trim(text)) {}

    Interval read() {
        if (accept('p')) {
            read_iso();
        } else {
            read_parts();
        }
        if (units_seen_ == 0 || !rest_.empty()) fail();
        return sum_;
    }

private:
    [[noreturn]] void fail(std::string hint = {}) const {
        throw Error(ErrorCode::invalid_argument, "{} is not an interval", excerpt(text_))
            .with_hint(hint.empty()
                           ? "write it as in '15 min', '1 day 2 hours', '01:30:00' or 'PT15M'"
                           : std::move(hint));
    }

    bool accept(char lower) {
        if (rest_.empty() || to_lower(rest_.front()) != lower) return false;
        rest_.remove_prefix(1);
        return true;
    }

    std::string_view take_while(const auto& fits) {
        const std::string_view taken(rest_.begin(), std::ranges::find_if_not(rest_, fits));
        rest_.remove_prefix(taken.size());
        return taken;
    }

    void skip_spaces() {
        take_while([](char c) { return is_space(c) || c == ','; });
    }

    double sign() {
        const bool is_negative = accept('-');
        if (!is_negative) accept('+');
        take_while(is_space);
        return is_negative ? -1 : 1;
    }

    double number() {
        const auto parsed =
            parse_number(take_while([](char c) { return is_digit(c) || c == '.'; }));
        if (!parsed) fail();
        return *parsed;
    }

    double signed_number() {
        const double direction = sign();
        return direction * number();
    }

    /// As in PostgreSQL, a fraction of a month counts in days of a 30-day month, and a fraction of
    /// a longer unit is rounded to months.
    void add(double amount, TimeUnit unit) {
        const unsigned bit = 1U << static_cast<int>(unit);
        if ((units_seen_ & bit) != 0) fail("it has the same unit twice");
        units_seen_ |= bit;
        const Interval length = length_of(unit);
        const double months = amount * static_cast<double>(length.months);
        if (std::abs(months) > max_interval_months) throw interval_too_long();
        if (length.months == 0) {
            sum_.fixed += multiple_of(length.fixed, amount);
        } else if (unit == TimeUnit::month) {
            sum_.months += static_cast<std::int64_t>(months);
            sum_.fixed += multiple_of(chrono::days(30), months - std::trunc(months));
        } else {
            sum_.months += std::llrint(months);
        }
        if (std::abs(sum_.months) > max_interval_months || abs(sum_.fixed) > max_fixed_part) {
            throw interval_too_long();
        }
    }

    /// After its first number and colon. Two numbers are hours and minutes, unless the second has
    /// a fraction, which makes them minutes and seconds.
    void read_clock(double direction, double first) {
        double hours = first;
        double minutes = number();
        double seconds = 0;
        if (accept(':')) {
            seconds = number();
        } else if (minutes != std::trunc(minutes)) {
            seconds = std::exchange(minutes, std::exchange(hours, 0));
        }
        if (first != std::trunc(first) || minutes >= 60 || seconds >= 61) fail();
        add(direction * hours, TimeUnit::hour);
        add(direction * minutes, TimeUnit::minute);
        add(direction * seconds, TimeUnit::second);
    }

    bool is_at_clock() const {
        const std::size_t after = rest_.find_first_not_of("+-0123456789");
        return after != std::string_view::npos && rest_[after] == ':';
    }

    void read_part() {
        const double direction = sign();
        const double amount = number();
        if (accept(':')) return read_clock(direction, amount);
        if (accept('-')) {
            const double months = number();
            if (months >= 12) fail();
            add(direction * amount, TimeUnit::year);
            return add(direction * months, TimeUnit::month);
        }
        skip_spaces();
        const std::string_view word = take_while(is_letter);
        if (word.empty()) {
            if (!rest_.empty() && !is_at_clock()) fail();
            return add(direction * amount, rest_.empty() ? TimeUnit::second : TimeUnit::day);
        }
        const std::optional<TimeUnit> unit = find_time_unit(word);
        if (!unit) fail(did_you_mean(word, time_unit_names));
        add(direction * amount, *unit);
    }

    void read_parts() {
        accept('@');
        for (skip_spaces(); !rest_.empty(); skip_spaces()) {
            if (equal_ignoring_case(rest_, "ago")) {
                sum_ = -sum_;
                rest_ = {};
                return;
            }
            read_part();
        }
    }

    void read_iso() {
        while (!rest_.empty() && to_lower(rest_.front()) != 't') {
            const double amount = signed_number();
            if (accept('-')) {
                add(amount, TimeUnit::year);
                add(number(), TimeUnit::month);
                if (accept('-')) add(number(), TimeUnit::day);
            } else {
                add(amount, accept('m') ? TimeUnit::month : designator("y w d"));
            }
        }
        accept('t');
        while (!rest_.empty()) {
            const double amount = signed_number();
            if (accept(':')) return read_clock(std::copysign(1, amount), std::abs(amount));
            add(amount, designator("h m s"));
        }
    }

    TimeUnit designator(std::string_view allowed) {
        const std::string_view letter = rest_.substr(0, 1);
        const std::optional<TimeUnit> unit = find_time_unit(letter);
        if (!unit || !is_one_of(letter, allowed)) fail();
        rest_.remove_prefix(1);
        return *unit;
    }

    std::string_view text_;
    std::string_view rest_;
    Interval sum_;
    unsigned units_seen_ = 0;
};

}  // namespace

Interval parse_interval(std::string_view text) {
    return IntervalReader(text).read();
}

Interval interval_of_seconds(double seconds) {
    return {0, multiple_of(chrono::seconds(1), seconds)};
}

Instant operator+(Instant instant, Interval interval) {
    if (interval.months == 0) return instant + interval.fixed;
    const auto day = floor<chrono::days>(instant);
    auto date = chrono::year_month_day(day) + chrono::months(interval.months);
    if (!date.ok()) date = date.year() / date.month() / chrono::last;
    return chrono::sys_days(date) + (instant - day) + interval.fixed;
}

}  // namespace vicinity

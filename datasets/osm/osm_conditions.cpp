#include "datasets/osm/osm_conditions.h"

#include <algorithm>
#include <array>
#include <bitset>

#include "core/base/text.h"

namespace vicinity::datasets {
namespace {

/// Evaluates a schedule in the syntax of `opening_hours` at noon of every working day:
///
///   schedule := rule ((";" | ",") rule)*
///   rule     := "24/7" | [dates] [weekdays] [times] ["off" | "closed" | "open"]
///
/// Each of dates, weekdays and times is a list of ranges, with commas between them. A rule after
/// ";" replaces the earlier ones on the days that it names, and a rule after "," adds to them.
class NoonSchedule {
public:
    explicit NoonSchedule(std::string_view text) : rest_(trim(text)) {}

    /// False too if the schedule cannot be read.
    bool holds_mostly() && {
        for (bool adds = false; read_rule(adds);) {
            adds = take(",");
            if (!adds && !take(";") && !rest_.empty()) return false;
            if (!rest_.empty()) continue;
            std::size_t count = 0;
            for (const Dates& dates : holds_) count += dates.count();
            return 2 * count > holds_.size() * year_days;
        }
        return false;
    }

private:
    /// Every month is given 31 days, which is exact enough to tell a majority.
    static constexpr int month_days = 31;
    static constexpr int year_days = 12 * month_days;
    static constexpr int noon = 12 * 60;
    static constexpr std::string_view month_names =
        "jan feb mar apr may jun jul aug sep oct nov dec";

    /// The last two are public and school holidays, which no working day is taken to be.
    static constexpr std::string_view weekday_names = "mo tu we th fr sa su ph sh";

    using Dates = std::bitset<year_days>;
    using Weekdays = std::bitset<7>;

    bool read_rule(bool adds) {
        const std::size_t size_before = rest_.size();
        take("24/7");
        const Dates dates = read_list<Dates>([this](Dates& set) { return read_dates(set); });
        const Weekdays weekdays =
            read_list<Weekdays>([this](Weekdays& set) { return read_weekdays(set); });
        const bool at_noon =
            read_list<std::bitset<1>>([this](auto& set) { return read_times(set); })[0];
        const bool is_off = take("off") || take("closed");
        take("open");
        if (rest_.size() == size_before) return false;
        for (std::size_t day = 0; day < holds_.size(); ++day) {
            if (!weekdays[day]) continue;
            if (is_off ? at_noon : !adds) holds_[day] &= ~dates;
            if (!is_off && at_noon) holds_[day] |= dates;
        }
        return true;
    }

    /// The union of a list of ranges, or the full set if there is none. It stops before a range
    /// that `read_range` cannot read, and before the comma that leads to it.
    template <class Set>
    Set read_list(const auto& read_range) {
        Set set;
        for (bool is_first = true;; is_first = false) {
            const std::string_view before = rest_;
            if ((is_first || take(",")) && read_range(set)) continue;
            rest_ = before;
            return is_first ? ~Set() : set;
        }
    }

    /// Sets a range of bits, which wraps around if `last` is before `first`.
    static void set_range(auto& set, int first, int last) {
        const int size = static_cast<int>(set.size());
        for (int i = 0; i <= (last - first + size) % size; ++i) set.set((first + i) % size);
    }

    /// Reads `Nov`, `Nov-Apr`, `Dec 24`, `Dec 24-26` or `Mar 15 - Sep 15`.
    bool read_dates(Dates& dates) {
        auto month = take_name(month_names);
        if (!month) return false;
        auto day = take_day();
        const int first = *month * month_days + day.value_or(0);
        if (take("-")) {
            const auto last_month = take_name(month_names);
            day = take_day();
            if (!last_month && !day) return false;
            month = last_month.value_or(*month);
        }
        set_range(dates, first, *month * month_days + day.value_or(month_days - 1));
        take(":");
        return true;
    }

    bool read_weekdays(Weekdays& weekdays) {
        const auto first = take_name(weekday_names);
        if (!first) return false;
        if (*first >= 7) return true;
        const auto last = take("-") ? take_name(weekday_names) : first;
        if (!last || *last >= 7) return false;
        set_range(weekdays, *first, *last);
        return true;
    }

    /// Reads `08:00-18:00`, whose end is exclusive and may be on the next day, or `08:00+`.
    bool read_times(std::bitset<1>& at_noon) {
        const auto start = take_time();
        if (!start) return false;
        const auto end = take("+")   ? std::optional(24 * 60)
                         : take("-") ? take_time()
                                     : std::nullopt;
        if (!end) return false;
        if (*start < *end ? *start <= noon && noon < *end : *start <= noon || noon < *end) {
            at_noon.set();
        }
        return true;
    }

    /// In minutes after midnight. The sun's times need only be on the right side of noon.
    std::optional<int> take_time() {
        if (take("sunrise") || take("dawn")) return 6 * 60;
        if (take("sunset") || take("dusk")) return 18 * 60;
        const auto hours = take_digits();
        if (!hours) return std::nullopt;
        const int minutes = take(":") ? take_digits().value_or(0) : 0;
        if (take(":")) take_digits();
        return *hours * 60 + minutes;
    }

    /// A day of the month, counted from 0. A number that starts a time is left.
    std::optional<int> take_day() {
        const std::string_view before = rest_;
        const auto day = take_digits();
        const bool is_time = rest_.size() > 1 && rest_[0] == ':' && is_digit(rest_[1]);
        if (day && *day >= 1 && *day <= month_days && !is_time) return *day - 1;
        rest_ = before;
        return std::nullopt;
    }

    /// A number of one or two digits, so never a year.
    std::optional<int> take_digits() {
        const std::size_t size = std::ranges::find_if_not(rest_, is_digit) - rest_.begin();
        if (size == 0 || size > 2) return std::nullopt;
        const auto number = static_cast<int>(parse_integer(rest_.substr(0, size)).value_or(0));
        rest_ = trim(rest_.substr(size));
        return number;
    }

    /// The position of the next word in a list of names.
    std::optional<int> take_name(std::string_view names) {
        int position = 0;
        for (const std::string_view name : split(names, ' ')) {
            if (take(name)) return position;
            ++position;
        }
        return std::nullopt;
    }

    /// Consumes a mark or a whole word, and the spaces after it.
    bool take(std::string_view token) {
        if (!equal_ignoring_case(rest_.substr(0, token.size()), token)) return false;
        const std::string_view after = rest_.substr(token.size());
        if (is_letter(token.back()) && !after.empty() && is_letter(after.front())) return false;
        rest_ = trim(after);
        return true;
    }

    std::string_view rest_;
    std::array<Dates, 5> holds_;  // For Monday to Friday.
};

/// Whether one term of a condition counts. It is in lower case, and has no parentheses.
bool term_holds(std::string_view term) {
    if (const std::size_t sign = term.find_first_of("<>"); sign != std::string_view::npos) {
        return term[sign] == '<' &&
               is_one_of(trim(term.substr(0, sign)), "weight axleload length width height");
    }
    return NoonSchedule(term).holds_mostly();
}

/// The last value in `VALUE @ CONDITION; VALUE @ CONDITION...` whose condition counts, or empty.
std::string_view value_in_force(std::string_view text) {
    const std::vector<std::string_view> pieces = split(text, '@');
    std::string_view found;
    std::string_view value = pieces.front();
    for (std::size_t i = 1; i < pieces.size(); ++i) {
        // Both a condition and a value can hold semicolons, but only a condition has parentheses.
        const std::string_view piece = pieces[i];
        const std::size_t parenthesis = piece.rfind(')');
        const std::size_t end = i + 1 == pieces.size() ? piece.size()
                                : parenthesis == std::string_view::npos
                                    ? piece.rfind(';')
                                    : piece.find(';', parenthesis);
        if (holds_on_a_weekday_at_noon(piece.substr(0, end))) found = trim(value);
        value = end < piece.size() ? piece.substr(end + 1) : std::string_view();
    }
    return found;
}

}  // namespace

bool holds_on_a_weekday_at_noon(std::string_view condition) {
    std::string text = to_lower(condition);
    std::ranges::replace_if(
        text, [](char c) { return c == '(' || c == ')'; }, ' ');
    constexpr std::string_view conjunction = " and ";
    std::string_view rest = text;
    for (std::size_t end = 0; (end = rest.find(conjunction)) != std::string_view::npos;
         rest.remove_prefix(end + conjunction.size())) {
        if (!term_holds(rest.substr(0, end))) return false;
    }
    return term_holds(rest);
}

bool has_hours_that_count(const OsmTags& tags) {
    return tags["hour_on"].empty() ||
           holds_on_a_weekday_at_noon(std::string(tags["hour_on"]) + "-" +
                                      std::string(tags["hour_off"]));
}

OsmTags with_conditions_applied(OsmTags tags) {
    constexpr std::string_view suffix = ":conditional";
    const std::size_t count = tags.all.size();
    for (std::size_t i = 0; i < count; ++i) {
        std::string_view key = tags.all[i].first;
        if (!key.ends_with(suffix)) continue;
        key.remove_suffix(suffix.size());
        const std::string_view value = value_in_force(tags.all[i].second);
        if (value.empty()) continue;
        const auto plain = std::ranges::find(tags.all, key, &OsmTags::Tag::first);
        if (plain == tags.all.end()) {
            tags.all.emplace_back(key, value);
        } else {
            plain->second = value;
        }
    }
    return tags;
}

}  // namespace vicinity::datasets

#include "core/time/time_unit.h"

#include <array>

#include "core/base/text.h"

namespace vicinity {
namespace {

struct UnitDefinition {
    std::string_view spellings;
    Interval length;
};

/// In the order of TimeUnit.
constexpr std::array<UnitDefinition, 13> time_units = {{
    {"microsecond microseconds us usec usecs usecond useconds", {0, std::chrono::microseconds(1)}},
    {"millisecond milliseconds ms msec msecs msecond mseconds", {0, std::chrono::milliseconds(1)}},
    {"second seconds s sec secs", {0, std::chrono::seconds(1)}},
    {"minute minutes m min mins", {0, std::chrono::minutes(1)}},
    {"hour hours h hr hrs", {0, std::chrono::hours(1)}},
    {"day days d", {0, std::chrono::days(1)}},
    {"week weeks w", {0, std::chrono::weeks(1)}},
    {"month months mon mons", {1}},
    {"quarter quarters qtr", {3}},
    {"year years y yr yrs", {12}},
    {"decade decades dec decs", {120}},
    {"century centuries c cent", {1'200}},
    {"millennium millennia millenniums mil mils", {12'000}},
}};

}  // namespace

std::optional<TimeUnit> find_time_unit(std::string_view word) {
    for (std::size_t i = 0; i < time_units.size(); ++i) {
        if (is_one_of(word, time_units[i].spellings)) return static_cast<TimeUnit>(i);
    }
    return std::nullopt;
}

Interval length_of(TimeUnit unit) {
    return time_units[static_cast<std::size_t>(unit)].length;
}

}  // namespace vicinity

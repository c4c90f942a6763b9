#include "datasets/osm/osm_units.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"

namespace vicinity::datasets {
namespace {

constexpr double km_per_mile = 1.609344;
constexpr double km_per_nautical_mile = 1.852;
constexpr double metres_per_inch = 0.0254;
constexpr double metres_per_foot = 12 * metres_per_inch;

/// The legal limit for cars, in km/h, on a type of road that has no sign. The first row that
/// matches counts, and one with no countries matches all.
struct ImplicitLimit {
    std::string_view road_types;
    std::string_view countries;
    double speed;
};

constexpr auto implicit_limits = std::to_array<ImplicitLimit>({
    {"urban nsl_restricted", "GB-WLS", 20 * km_per_mile},
    {"urban nsl_restricted", "GB UK", 30 * km_per_mile},
    {"rural nsl_single", "GB UK", 60 * km_per_mile},
    {"motorway nsl_dual", "GB UK", 70 * km_per_mile},
    {"urban", "BE-BRU", 30},
    {"urban", "BY KZ RU ZA", 60},
    {"urban", "", 50},
    {"rural", "BE-BRU BE-VLG SE", 70},
    {"rural", "CH DK FI FR IE LI NL NO RS", 80},
    {"rural", "AT AU DE NZ ZA", 100},
    {"rural", "", 90},
    {"trunk", "CZ FR HU IT", 110},
    {"trunk", "PL", 120},
    {"trunk", "", 100},
    {"motorway", "NL", 100},  // By day.
    {"motorway", "BY NO RU SE", 110},
    {"motorway", "BE CH ES FI IE PT ZA", 120},
    {"motorway", "BG PL", 140},
    {"motorway", "", 130},  // In Germany this is only advised.
    {"living_street", "BE BY CH FR HU PL RU UA", 20},
    {"living_street walk", "", 7},
    {"bicycle_road cyclestreet", "", 30},
});

/// Removes the number that starts the text, and the spaces after it.
std::optional<double> take_number(std::string_view& text) {
    const std::size_t end = std::min(text.size(), text.find_first_not_of("0123456789."));
    const auto number = parse_number(text.substr(0, end));
    text = trim(text.substr(end));
    return number;
}

std::optional<double> if_positive(double amount) {
    return amount > 0 ? std::optional(amount) : std::nullopt;
}

/// `region` is a country's code, perhaps with a subdivision, as in BE-VLG.
bool lies_in(std::string_view region, std::string_view countries) {
    return is_one_of(region, countries) || is_one_of(region.substr(0, 2), countries);
}

/// Reads a number with an optional unit. `usual_unit` is the km/h in one unit if there is none.
std::optional<double> signed_limit(std::string_view text, double usual_unit) {
    const double number = take_number(text).value_or(0);
    if (number < 1) return std::nullopt;
    if (is_one_of(text, "knots knot kn")) return number * km_per_nautical_mile;
    return number * (text.empty() ? usual_unit : is_one_of(text, "mph") ? km_per_mile : 1);
}

std::optional<double> iso_duration(std::string_view text) {
    double seconds = 0;
    bool is_time = false;  // Before the T, an M would mean months.
    while (!text.empty()) {
        if (text.front() == 'T') {
            is_time = true;
            text.remove_prefix(1);
        }
        const auto number = take_number(text);
        const std::size_t unit = text.empty() ? 4 : std::string_view("DHMS").find(text.front());
        if (!number || unit > 3 || (unit > 0) != is_time) return std::nullopt;
        seconds += *number * std::array{86'400, 3600, 60, 1}[unit];
        text.remove_prefix(1);
    }
    return if_positive(seconds);
}

}  // namespace

std::optional<double> parse_speed_limit(std::string_view text) {
    text = trim(text.substr(0, text.find(';')));
    std::string_view region;
    if (const std::size_t colon = text.find(':');
        colon != std::string_view::npos && !text.starts_with("zone")) {
        region = text.substr(0, colon);
        text.remove_prefix(colon + 1);
    }
    if (text.starts_with("zone")) text.remove_prefix(text.starts_with("zone:") ? 5 : 4);
    if (text.empty()) return std::nullopt;
    if (is_digit(text.front())) {
        return signed_limit(text, lies_in(region, "GB UK US") ? km_per_mile : 1);
    }
    for (const ImplicitLimit& limit : implicit_limits) {
        if (is_one_of(text, limit.road_types) &&
            (limit.countries.empty() || lies_in(region, limit.countries))) {
            return limit.speed;
        }
    }
    return std::nullopt;
}

std::optional<double> parse_osm_length(std::string_view text) {
    // A decimal comma is a common mistake. Reading only the 1 of "1,9" would close the road.
    std::string spelling(trim(text));
    std::ranges::replace(spelling, ',', '.');
    text = spelling;
    const double number = take_number(text).value_or(0);
    if (text.empty() || is_one_of(text, "m")) return if_positive(number);
    if (is_one_of(text, "cm")) return if_positive(number / 100);
    if (is_one_of(text, "ft feet '")) return if_positive(number * metres_per_foot);
    if (!text.starts_with('\'')) return std::nullopt;
    text = trim(text.substr(1));
    const auto inches = take_number(text);
    if (!inches) return std::nullopt;
    return if_positive(number * metres_per_foot + *inches * metres_per_inch);
}

std::optional<double> parse_osm_duration(std::string_view text) {
    text = trim(text);
    if (text.starts_with('P')) return iso_duration(text.substr(1));
    const std::vector<std::string_view> parts = split(text, ':');
    if (parts.size() > 3) return std::nullopt;
    double seconds = 0;
    double unit = parts.size() == 1 ? 60 : 3600;
    for (std::string_view part : parts) {
        const auto number = take_number(part);
        const bool is_minutes = parts.size() == 1 && is_one_of(part, "min minutes");
        if (!number || (!part.empty() && !is_minutes)) return std::nullopt;
        seconds += *number * unit;
        unit /= 60;
    }
    return if_positive(seconds);
}

}  // namespace vicinity::datasets

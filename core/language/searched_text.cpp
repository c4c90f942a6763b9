#include "core/language/searched_text.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/types/json.h"

namespace vicinity {
namespace {

/// Incidental as a column, and as any part of a tag's key, such as `contact:website`.
constexpr std::string_view link_and_zone_keys = "timezone time_zone tzid url website";

/// Incidental as any part of a tag's key. A column of such a name is the user's own text.
constexpr std::string_view remark_keys =
    "note notes description comment fixme todo attribution created_by check_date "
    "email image facebook instagram twitter youtube flickr mapillary panoramax "
    "wikidata wikipedia wikimedia_commons etymology";

constexpr std::string_view lifecycle_prefixes =
    "abandoned closed construction demolished destroyed dismantled disused former historic no not "
    "planned proposed razed "
    "removed ruins was";

/// Affirmative for any key.
constexpr std::string_view affirmative_values = "yes only designated dedicated";

/// A key that starts with one of these names a facility, and its value says of what kind that is.
/// So any value affirms it but the negative ones.
constexpr std::string_view facility_keys =
    "wheelchair outdoor_seating indoor_seating internet_access takeaway delivery drive_through "
    "toilets changing_table drinking_water shower atm air_conditioning breakfast lunch organic "
    "second_hand fair_trade";
constexpr std::string_view facility_prefixes = "diet drink fuel payment";
constexpr std::string_view negative_values = "no none false 0 limited bad private unknown";

std::string_view first_part(std::string_view key) {
    return key.substr(0, key.find(':'));
}

bool is_incidental_tag(std::string_view key) {
    const std::vector<std::string_view> parts = split(key, ':');
    const bool names_energy = is_one_of(parts.front(), "generator plant");
    const bool dates_a_sight = is_one_of(key, "historic:civilization historic:era historic:period");
    return (parts.size() > 1 && is_one_of(parts.front(), lifecycle_prefixes) && !dates_a_sight) ||
           key == "defibrillator:location" ||  // A description, such as "by the pharmacy".
           std::ranges::any_of(parts, [names_energy](std::string_view part) {
               return is_one_of(part, remark_keys) || is_one_of(part, link_and_zone_keys) ||
                      (!names_energy && equal_ignoring_case(part, "source"));
           });
}

bool is_affirmed(std::string_view key, std::string_view value) {
    const bool is_a_facility =
        is_one_of(key, facility_keys) ||
        (first_part(key) != key && is_one_of(first_part(key), facility_prefixes));
    return std::ranges::any_of(split(value, ';'), [is_a_facility](std::string_view padded) {
        const std::string_view one = trim(padded);
        return is_one_of(one, affirmative_values) ||
               (is_a_facility && !one.empty() && !is_one_of(one, negative_values));
    });
}

/// A business may well be named after its web address.
bool is_url(std::string_view key, std::string_view padded) {
    const std::string_view text = trim(padded);
    const auto starts_with = [text](std::string_view start) {
        return equal_ignoring_case(text.substr(0, start.size()), start);
    };
    return (starts_with("http://") || starts_with("https://") || starts_with("www.")) &&
           std::ranges::none_of(text, is_space) && !equal_ignoring_case(key, "name");
}

}  // namespace

void for_each_text(std::string_view column, const Value& value, bool is_chosen,
                   const std::function<void(const KeyedText&)>& visit) {
    const auto* text = std::get_if<std::string>(&value);
    if (text == nullptr) {
        if (is_chosen && !std::holds_alternative<Blob>(value)) visit({column, to_text(value)});
        return;
    }
    const auto tags = equal_ignoring_case(column, "tags") ? parse_json_tags(*text) : std::nullopt;
    if (!tags) {
        return visit(
            {column, *text,
             !is_chosen && (is_one_of(column, link_and_zone_keys) || is_url(column, *text))});
    }
    for (const auto& [key, own] : *tags) {
        const bool is_incidental = is_incidental_tag(key) || is_url(key, own);
        visit({key, own, is_incidental});
        if (!is_incidental && is_affirmed(key, own)) visit({"", key});
    }
}

}  // namespace vicinity

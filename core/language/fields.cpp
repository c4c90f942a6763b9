#include "core/language/fields.h"

#include <algorithm>

#include "core/base/text.h"

namespace vicinity {
namespace {

/// Each may have a language after it, as in `alt_name:en`.
constexpr std::string_view other_name_keys =
    "name alt_name int_name loc_name nat_name official_name old_name reg_name short_name nickname "
    "ascii_name asciiname alternate_names alternatenames alt_names other_names alias aliases brand";

constexpr std::string_view kind_keys =
    "category kind type class amenity shop tourism leisure healthcare historic craft office club "
    "highway railway public_transport aeroway aerialway emergency natural place";

constexpr std::string_view street_keys =
    "street addr:street addr:place addr_street street_name address";
constexpr std::string_view house_number_keys =
    "housenumber house_number addr:housenumber addr_housenumber";
constexpr std::string_view unsought_keys = "osm_type opening_hours collection_times service_times";

/// Such as `name_en`.
bool is_name_in_a_language(std::string_view key) {
    constexpr std::string_view start = "name_";
    return equal_ignoring_case(key.substr(0, start.size()), start) &&
           (key.size() == start.size() + 2 || key.size() == start.size() + 3);
}

}  // namespace

std::optional<Field> field_of(std::string_view key) {
    const std::string_view first_part = key.substr(0, key.find(':'));
    if (equal_ignoring_case(key, "name")) return Field::name;
    if (is_one_of(first_part, other_name_keys) || is_name_in_a_language(key))
        return Field::other_name;
    if (is_one_of(key, kind_keys)) return Field::kind;
    if (is_one_of(key, street_keys)) return Field::street;
    if (is_one_of(key, house_number_keys)) return Field::house_number;
    if (is_one_of(first_part, unsought_keys)) return std::nullopt;
    return Field::other;
}

std::string_view name_column(const SearchedColumns& searched) {
    std::string_view found;
    for (const auto& [column, name] : searched.columns) {
        const std::optional<Field> field = field_of(name);
        if (field == Field::name) return name;
        if (found.empty() && field == Field::other &&
            (to_lower(name).ends_with("name") ||
             is_one_of(name, "title label nom nome nombre naam"))) {
            found = name;
        }
    }
    return found;
}

}  // namespace vicinity

#include "datasets/osm/osm_place.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/base/text.h"

namespace vicinity::datasets {
namespace {

struct Interest {
    std::string_view key;
    std::string_view values;  ///< Empty for any but "no".
};

/// The tags that make an object a point of interest. The first that it has gives its category.
constexpr std::array<Interest, 17> interests = {
    {{"amenity", ""},
     {"shop", ""},
     {"tourism", ""},
     {"leisure", ""},
     {"healthcare", ""},
     {"historic", ""},
     {"craft", ""},
     {"office", ""},
     {"club", ""},
     {"highway", "bus_stop services rest_area"},
     {"railway", "station halt tram_stop subway_entrance"},
     {"public_transport", "station platform stop_position"},
     {"aeroway", "aerodrome terminal helipad heliport"},
     {"aerialway", "station"},
     {"emergency", "ambulance_station defibrillator phone lifeguard"},
     {"natural", "peak volcano beach spring cave_entrance"},
     {"place", "city town village hamlet suburb quarter neighbourhood square"}}};

bool has_interest(const OsmTags& tags, const Interest& interest) {
    const std::string_view value = tags[interest.key];
    return !value.empty() && value != "no" &&
           (interest.values.empty() || is_one_of(value, interest.values));
}

bool is_marked(const OsmTags& tags, std::string_view keys) {
    return std::ranges::any_of(tags.all, [keys](const OsmTags::Tag& tag) {
        return tag.second == "yes" && is_one_of(tag.first, keys);
    });
}

/// A ruin or a deserted village is there to be seen, whether or not anybody uses it.
bool is_a_sight(std::string_view key, std::string_view value) {
    return is_one_of(key, "historic natural place") ||
           (key == "tourism" && is_one_of(value, "attraction artwork viewpoint"));
}

/// Whether the object has stopped being what its tag with this key says, or has yet to start.
bool is_defunct(const OsmTags& tags, std::string_view key) {
    if (is_one_of(tags[key], "vacant disused abandoned closed construction proposed") ||
        is_marked(tags, "demolished razed proposed")) {
        return true;
    }
    return !is_a_sight(key, tags[key]) && (is_marked(tags, "disused abandoned vacant closed") ||
                                           is_one_of(trim(tags["opening_hours"]), "closed off") ||
                                           tags["operational_status"] == "closed");
}

/// Null if the object is no place.
const Interest* current_interest_in(const OsmTags& tags) {
    if (tags.all.empty()) return nullptr;
    const auto* interest = std::ranges::find_if(interests, [&](const Interest& one) {
        return has_interest(tags, one) && !is_defunct(tags, one.key);
    });
    return interest == interests.end() ? nullptr : interest;
}

}  // namespace

bool is_point_of_interest(const OsmTags& tags) {
    return !tags.all.empty() && std::ranges::any_of(interests, [&](const Interest& one) {
        return has_interest(tags, one);
    });
}

bool is_place(const OsmTags& tags) {
    return current_interest_in(tags) != nullptr;
}

std::string category_of(const OsmTags& tags) {
    const std::string_view key = current_interest_in(tags)->key;
    return fmt::format("/{}/{}", key, trim(split(tags[key], ';').front()));
}

}  // namespace vicinity::datasets

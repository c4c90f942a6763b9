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

/// Null if the object is no point of interest.
const Interest* interest_in(const OsmTags& tags) {
    if (tags.all.empty()) return nullptr;
    const auto* interest = std::ranges::find_if(interests, [&](const Interest& one) {
        const std::string_view value = tags[one.key];
        return !value.empty() && value != "no" &&
               (one.values.empty() || is_one_of(value, one.values));
    });
    return interest == interests.end() ? nullptr : interest;
}

}  // namespace

bool is_point_of_interest(const OsmTags& tags) {
    return interest_in(tags) != nullptr;
}

std::string category_of(const OsmTags& tags) {
    const std::string_view key = interest_in(tags)->key;
    return fmt::format("/{}/{}", key, trim(split(tags[key], ';').front()));
}

}  // namespace vicinity::datasets

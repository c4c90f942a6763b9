#include "datasets/osm/osm_place.h"

#include <array>

#include "core/base/text.h"
#include "core/types/geometry_blob.h"
#include "core/types/json.h"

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

std::string category_of(const OsmTags& tags) {
    const std::string_view key = interest_in(tags)->key;
    return fmt::format("/{}/{}", key, trim(split(tags[key], ';').front()));
}

}  // namespace

bool is_point_of_interest(const OsmTags& tags) {
    return interest_in(tags) != nullptr;
}

OsmPlace::OsmPlace(const char* type, const OsmObject& object) : type_(type), id_(object.id) {
    for (const auto& [key, value] : object.tags.all) add_tag(key, value);
}

void OsmPlace::add_tag(std::string_view key, std::string_view value) {
    tags_.append(key).append(1, '\0').append(value).append(1, '\0');
}

OsmTags OsmPlace::tags() const {
    OsmTags parsed;
    for (std::size_t start = 0; start < tags_.size();) {
        const std::string_view key = tags_.c_str() + start;
        const std::string_view value = tags_.c_str() + start + key.size() + 1;
        parsed.all.emplace_back(key, value);
        start += key.size() + value.size() + 2;
    }
    return parsed;
}

std::string OsmPlace::identity() const {
    const OsmTags own = tags();
    return own["name"].empty() ? "" : fmt::format("{} {}", category_of(own), own["name"]);
}

void OsmPlace::merge(const OsmPlace& other) {
    for (const auto& [key, value] : other.tags().all) {
        if (std::ranges::count(tags().all, key, &OsmTags::Tag::first) == 0) add_tag(key, value);
    }
}

Row OsmPlace::row(std::optional<Point> point) const {
    const OsmTags own = tags();
    std::string json;
    for (const auto& [key, value] : own.all) {
        json += json.empty() ? '{' : ',';
        append_json_string(json, key);
        json += ':';
        append_json_string(json, value);
    }
    const std::string_view name = own["name"];
    return {type_,
            id_,
            name.empty() ? Value() : Value(std::string(name)),
            category_of(own),
            json + '}',
            point ? Value(encode_point(*point, Space::sphere)) : Value()};
}

}  // namespace vicinity::datasets

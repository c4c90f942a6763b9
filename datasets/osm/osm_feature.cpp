#include "datasets/osm/osm_feature.h"

#include <array>

#include "core/types/json.h"

namespace vicinity::datasets {

const char* name_of(OsmType type) {
    static constexpr std::array names = {"node", "way", "relation"};
    return names.at(static_cast<std::size_t>(type));
}

Value text_or_null(std::string_view text) {
    return text.empty() ? Value() : Value(std::string(text));
}

OsmFeature::OsmFeature(OsmType type, const OsmObject& object) : type_(type), id_(object.id) {
    for (const auto& [key, value] : object.tags.all) add_tag(key, value);
}

void OsmFeature::add_tag(std::string_view key, std::string_view value) {
    tags_.append(key).append(1, '\0').append(value).append(1, '\0');
}

void OsmFeature::add_missing_tag(std::string_view key, std::string_view value) {
    if (std::ranges::count(tags().all, key, &OsmTags::Tag::first) == 0) add_tag(key, value);
}

OsmTags OsmFeature::tags() const {
    OsmTags parsed;
    for (std::size_t start = 0; start < tags_.size();) {
        const std::string_view key = tags_.c_str() + start;
        const std::string_view value = tags_.c_str() + start + key.size() + 1;
        parsed.all.emplace_back(key, value);
        start += key.size() + value.size() + 2;
    }
    return parsed;
}

std::string OsmFeature::json() const {
    std::string text = "{";
    for (const auto& [key, value] : tags().all) {
        if (text.size() > 1) text += ',';
        append_json_string(text, key);
        text += ':';
        append_json_string(text, value);
    }
    return text + '}';
}

}  // namespace vicinity::datasets

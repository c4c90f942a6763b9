#pragma once

#include <string_view>
#include <utility>
#include <vector>

namespace vicinity::datasets {

/// Along the order of a way's nodes, or against it.
enum class WayDirection { forward, backward };

/// The tags of an OpenStreetMap object. It does not own their text.
struct OsmTags {
    using Tag = std::pair<std::string_view, std::string_view>;

    std::vector<Tag> all;

    /// Empty if there is no such tag.
    std::string_view operator[](std::string_view key) const { return with_suffix(key, {}); }

    /// The value of KEY:forward or KEY:backward, or else of KEY itself.
    std::string_view directed(std::string_view key, WayDirection direction) const {
        const std::string_view value =
            with_suffix(key, direction == WayDirection::forward ? ":forward" : ":backward");
        return value.empty() ? (*this)[key] : value;
    }

    /// The value of the key that is `key` followed by `suffix`.
    std::string_view with_suffix(std::string_view key, std::string_view suffix) const {
        for (const auto& [own_key, value] : all) {
            if (own_key.size() == key.size() + suffix.size() && own_key.starts_with(key) &&
                own_key.ends_with(suffix)) {
                return value;
            }
        }
        return {};
    }
};

}  // namespace vicinity::datasets

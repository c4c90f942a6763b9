#pragma once

#include "core/base/text.h"
#include "datasets/osm/osm_conditions.h"

namespace vicinity::tests {

/// Reads `key=value&key=value`, and applies the conditional tags, as a load does.
inline datasets::OsmTags tags_from(std::string_view text) {
    datasets::OsmTags tags;
    for (const std::string_view tag : split(text, '&')) {
        tags.all.emplace_back(tag.substr(0, tag.find('=')), tag.substr(tag.find('=') + 1));
    }
    return datasets::with_conditions_applied(tags);
}

}  // namespace vicinity::tests

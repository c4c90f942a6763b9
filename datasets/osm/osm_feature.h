#pragma once

#include "core/types/value.h"
#include "datasets/osm/osm_file.h"

namespace vicinity::datasets {

/// "node", "way" or "relation".
const char* name_of(OsmType type);

/// NULL for an empty text, which is how OsmTags gives a missing tag.
Value text_or_null(std::string_view text);

/// An OpenStreetMap object with its own copy of its tags, which outlives the pass that read it.
class OsmFeature {
public:
    OsmFeature(OsmType type, const OsmObject& object);

    OsmType type() const { return type_; }
    OsmId id() const { return id_; }

    /// They are valid until a tag is added or the feature is moved.
    OsmTags tags() const;

    /// The tags as a JSON object.
    std::string json() const;

    /// Does nothing if it has a tag with this key.
    void add_missing_tag(std::string_view key, std::string_view value);

private:
    void add_tag(std::string_view key, std::string_view value);

    OsmType type_;
    OsmId id_;
    std::string tags_;  // Each key and each value, ended by a NUL, which neither can hold.
};

}  // namespace vicinity::datasets

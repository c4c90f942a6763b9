#pragma once

#include "core/types/value.h"
#include "datasets/osm/osm_file.h"

namespace vicinity::datasets {

/// Whether an object with these tags is loaded as a place.
bool is_point_of_interest(const OsmTags& tags);

/// A point of interest, with its own copy of its tags.
class OsmPlace {
public:
    /// The object must be a point of interest. `type` must outlive it.
    OsmPlace(const char* type, const OsmObject& object);

    /// Its category and its name; empty if it has no name.
    std::string identity() const;

    /// Adds the other's tags whose keys it lacks. Their categories must be the same.
    void merge(const OsmPlace& other);

    /// Its type, id, name, category, tags and point.
    Row row(std::optional<Point> point) const;

private:
    void add_tag(std::string_view key, std::string_view value);

    /// They are valid until a tag is added.
    OsmTags tags() const;

    const char* type_;
    OsmId id_;
    std::string tags_;  // Each key and each value, ended by a NUL, which neither can hold.
};

}  // namespace vicinity::datasets

#pragma once

#include <map>

#include "datasets/osm/osm_file.h"

namespace vicinity::datasets {

/// The relations of type `associatedStreet` or `street`. They give a street, and perhaps a postcode
/// and a city, to the houses among their members.
class AssociatedStreets {
public:
    struct Street {
        std::string name;
        std::string postcode;
        std::string city;
    };

    /// Call it for every relation, and then for every way.
    void note(OsmType type, const OsmObject& object);

    /// Null if the object is a house of no such relation.
    const Street* street_of(OsmType type, OsmId id) const;

private:
    void note_relation(const OsmObject& relation);

    std::vector<Street> streets_;

    // These hold indexes of `streets_`.
    std::map<std::pair<OsmType, OsmId>, std::size_t> houses_;
    std::map<OsmId, std::size_t> roads_;
};

}  // namespace vicinity::datasets

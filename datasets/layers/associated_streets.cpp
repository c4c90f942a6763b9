#include "datasets/layers/associated_streets.h"

#include "core/base/text.h"

namespace vicinity::datasets {

void AssociatedStreets::note(OsmType type, const OsmObject& object) {
    if (type == OsmType::relation) return note_relation(object);
    // A relation without a name has that of its road.
    if (const auto road = roads_.find(object.id); road != roads_.end()) {
        std::string& name = streets_[road->second].name;
        if (name.empty()) name = object.tags["name"];
    }
}

void AssociatedStreets::note_relation(const OsmObject& relation) {
    const OsmTags& tags = relation.tags;
    if (!is_one_of(tags["type"], "associatedStreet street")) return;
    for (const OsmMember& member : relation.members) {
        if (member.role != "street") {
            houses_.try_emplace({member.type, member.id}, streets_.size());
        } else if (member.type == OsmType::way) {
            roads_.try_emplace(member.id, streets_.size());
        }
    }
    streets_.push_back(
        {std::string(tags["addr:street"].empty() ? tags["name"] : tags["addr:street"]),
         std::string(tags["addr:postcode"]), std::string(tags["addr:city"])});
}

const AssociatedStreets::Street* AssociatedStreets::street_of(OsmType type, OsmId id) const {
    const auto house = houses_.find({type, id});
    return house == houses_.end() ? nullptr : &streets_[house->second];
}

}  // namespace vicinity::datasets

#include "datasets/layers/boundary_areas.h"

#include <set>

#include "core/base/text.h"
#include "datasets/layers/outline_reader.h"

namespace vicinity::datasets {
namespace {

/// Tells the areas from the ways that only draw their borders, which carry the same tags.
class BoundaryFilter {
public:
    explicit BoundaryFilter(std::function<bool(const OsmTags&)> is_wanted)
        : is_wanted_(std::move(is_wanted)) {}

    bool operator()(OsmType type, const OsmObject& object) {
        if (object.tags["boundary"].empty() || !is_wanted_(object.tags)) return false;
        return type == OsmType::way ? is_area(object) : note_relation(object);
    }

private:
    bool note_relation(const OsmObject& relation) {
        if (!is_one_of(relation.tags["type"], "boundary multipolygon")) return false;
        for (const OsmMember& member : relation.members) {
            if (member.type != OsmType::way || member.role == "inner") continue;
            outer_ways_.emplace(member.id, relation.tags["admin_level"]);
        }
        return true;
    }

    bool is_area(const OsmObject& way) const {
        const bool is_closed = way.nodes.size() > 1 && way.nodes.front() == way.nodes.back();
        const bool is_named = !way.tags["name"].empty() || !way.tags["postal_code"].empty();
        return is_closed && is_named &&
               !outer_ways_.contains({way.id, std::string(way.tags["admin_level"])});
    }

    std::function<bool(const OsmTags&)> is_wanted_;
    std::set<std::pair<OsmId, std::string>> outer_ways_;  // With their relations' `admin_level`.
};

}  // namespace

void read_boundary_areas(const OsmFiles& files,
                         const std::function<bool(const OsmTags&)>& is_wanted,
                         const BoundaryVisitor& visit) {
    OutlineReader outlines(files, BoundaryFilter(is_wanted));
    const std::vector<DrawnFeature> areas = outlines.collect();
    if (areas.empty()) return;
    outlines.read_nodes();
    for (const auto& [feature, outline] : areas) {
        visit(feature, outlines.builder().whole_area(outline));
    }
}

}  // namespace vicinity::datasets

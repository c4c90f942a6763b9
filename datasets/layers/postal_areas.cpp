#include "datasets/layers/postal_areas.h"

#include "core/base/text.h"
#include "datasets/layers/boundary_areas.h"

namespace vicinity::datasets {
namespace {

bool is_municipality(const OsmTags& tags) {
    return tags["boundary"] == "administrative" && is_one_of(tags["admin_level"], "7 8") &&
           !tags["name"].empty();
}

bool is_postcode_area(const OsmTags& tags) {
    const std::string_view code = tags["postal_code"];
    return tags["boundary"] == "postal_code" && !code.empty() &&
           code.find_first_of(";,") == std::string_view::npos;
}

}  // namespace

PostalAreas::PostalAreas(const OsmFiles& files) {
    read_boundary_areas(
        files, [](const OsmTags& tags) { return is_municipality(tags) || is_postcode_area(tags); },
        [this](const OsmFeature& feature, Geometry area) {
            if (area.empty()) return;
            const OsmTags tags = feature.tags();
            const bool is_postcode = is_postcode_area(tags);
            std::vector<Area>& municipalities = tags["admin_level"] == "8" ? level_8_ : level_7_;
            const Box bounds = area.bounds();
            (is_postcode ? postcodes_ : municipalities)
                .push_back({std::string(tags[is_postcode ? "postal_code" : "name"]), bounds,
                            std::make_unique<PreparedGeometry>(std::move(area))});
        });
}

std::string_view PostalAreas::municipality_at(Point point) const {
    const std::string_view name = name_at(level_8_, point);
    return name.empty() ? name_at(level_7_, point) : name;
}

std::string_view PostalAreas::name_at(const std::vector<Area>& areas, Point point) {
    for (const Area& area : areas) {
        if (area.bounds.contains(point) && area.shape->intersects(point)) return area.name;
    }
    return {};
}

}  // namespace vicinity::datasets

#pragma once

#include "core/spatial/relation.h"
#include "datasets/osm/osm_file.h"

namespace vicinity::datasets {

/// The municipalities and postcode areas whose borders a file holds in full. They complete the
/// addresses in them. Not thread-safe.
class PostalAreas {
public:
    explicit PostalAreas(const OsmFiles& files);

    /// Each is empty if no such area contains the point.
    std::string_view municipality_at(Point point) const;
    std::string_view postcode_at(Point point) const { return name_at(postcodes_, point); }

private:
    struct Area {
        std::string name;
        Box bounds;
        std::unique_ptr<PreparedGeometry> shape;
    };

    static std::string_view name_at(const std::vector<Area>& areas, Point point);

    // A municipality has the `admin_level` 8 in most countries, and 7 in some.
    std::vector<Area> level_8_;
    std::vector<Area> level_7_;
    std::vector<Area> postcodes_;
};

}  // namespace vicinity::datasets

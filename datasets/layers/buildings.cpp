#include "datasets/layers/buildings.h"

#include "core/base/text.h"
#include "core/types/geometry_blob.h"
#include "datasets/layers/layer_reader.h"
#include "datasets/layers/outline_reader.h"

namespace vicinity::datasets {
namespace {

/// A list such as `7;5` describes parts of different heights, and the highest counts.
Value levels_of(const OsmTags& building) {
    std::optional<double> highest;
    for (const std::string_view part : split(building["building:levels"], ';')) {
        const auto levels = parse_number(trim(part));
        if (levels && *levels >= 0) highest = std::max(*levels, highest.value_or(0));
    }
    return highest ? Value(*highest) : Value();
}

class BuildingsReader final : public LayerReader {
public:
    BuildingsReader(std::vector<File> files, Load& load)
        : LayerReader(std::move(files), load,
                      {{"building", ColumnType::text},
                       {"levels", ColumnType::real},
                       {"tags", ColumnType::text}}) {}

    void read(const RowSink& sink) override {
        OutlineReader outlines(files(), [](OsmType type, const OsmObject& object) {
            return is_way_or_multipolygon(type, object) && is_building(object.tags);
        });
        std::size_t incomplete = 0;
        outlines.stream({}, [&](const DrawnFeature& drawn) {
            const Geometry area = outlines.builder().whole_area(drawn.outline);
            if (area.empty()) {
                ++incomplete;
                return;
            }
            const OsmFeature& building = drawn.feature;
            const OsmTags tags = building.tags();
            emit(building.type(), building.id(),
                 {std::string(tags["building"]), levels_of(tags), building.json(),
                  encode_geometry(area)},
                 sink);
        });
        warn_of_incomplete(incomplete, "building", "buildings");
    }
};

}  // namespace

std::unique_ptr<TableReader> open_osm_buildings(std::vector<File> files, Load& load) {
    return std::make_unique<BuildingsReader>(std::move(files), load);
}

}  // namespace vicinity::datasets

#include "datasets/layers/boundaries.h"

#include "core/base/text.h"
#include "core/types/geometry_blob.h"
#include "datasets/layers/boundary_areas.h"
#include "datasets/layers/layer_reader.h"

namespace vicinity::datasets {
namespace {

class BoundariesReader final : public LayerReader {
public:
    BoundariesReader(std::vector<File> files, Load& load)
        : LayerReader(std::move(files), load,
                      {{"name", ColumnType::text},
                       {"admin_level", ColumnType::integer},
                       {"tags", ColumnType::text}}) {}

    void read(const RowSink& sink) override {
        std::size_t incomplete = 0;
        read_boundary_areas(
            files(), [](const OsmTags& tags) { return tags["boundary"] == "administrative"; },
            [&](const OsmFeature& boundary, const Geometry& area) {
                if (area.empty()) {
                    ++incomplete;
                    return;
                }
                const OsmTags tags = boundary.tags();
                const auto level = parse_integer(trim(tags["admin_level"]));
                emit(boundary.type(), boundary.id(),
                     {text_or_null(tags["name"]), level ? Value(*level) : Value(), boundary.json(),
                      encode_geometry(area)},
                     sink);
            });
        warn_of_incomplete(incomplete, "boundary", "boundaries");
    }
};

}  // namespace

std::unique_ptr<TableReader> open_osm_boundaries(std::vector<File> files, Load& load) {
    return std::make_unique<BoundariesReader>(std::move(files), load);
}

}  // namespace vicinity::datasets

#include "datasets/layers/places.h"

#include <map>
#include <unordered_set>

#include "core/spatial/relation.h"
#include "core/types/geometry_blob.h"
#include "datasets/layers/layer_reader.h"
#include "datasets/layers/outline_reader.h"
#include "datasets/osm/osm_place.h"

namespace vicinity::datasets {
namespace {

/// In metres. A node this near to an outline is on it: a door, say, that was drawn just outside.
constexpr double on_outline = 1;

/// In degrees. It is more than that, except beside a pole.
constexpr double near_outline = 0.001;

/// Stops, signs and car parks are often named after a place beside them, so they come last. A place
/// that has an article comes first. The tags are read as text, as a user may store what is not JSON
/// there.
constexpr std::string_view place_prominence =
    "CASE WHEN category IN ('/highway/bus_stop', '/public_transport/platform', "
    "'/public_transport/stop_position', '/railway/tram_stop', '/railway/subway_entrance', "
    "'/amenity/taxi', '/amenity/bicycle_rental', '/amenity/parking', '/amenity/parking_entrance', "
    "'/tourism/information') THEN 0 "
    "WHEN instr(tags, '\"wikidata\":') OR instr(tags, '\"wikipedia\":') THEN 2 ELSE 1 END";

/// Its category and its name; empty if it has no name.
std::string identity_of(const OsmTags& place) {
    return place["name"].empty() ? "" : fmt::format("{} {}", category_of(place), place["name"]);
}

class PlacesReader final : public LayerReader {
public:
    PlacesReader(std::vector<File> files, Load& load)
        : LayerReader(std::move(files), load,
                      {{"name", ColumnType::text},
                       {"category", ColumnType::text},
                       {"tags", ColumnType::text}}) {}

    std::string prominence() const override { return std::string(place_prominence); }
    bool has_shapes() const override { return true; }
    std::span<const RowShape> shapes() const override { return shapes_; }

    void read(const RowSink& sink) override {
        OutlineReader outlines(files(), [](OsmType type, const OsmObject& object) {
            return is_way_or_multipolygon(type, object) && is_place(object.tags);
        });
        std::vector<DrawnPlace> drawn;
        for (DrawnFeature& one : outlines.collect()) {
            drawn.push_back({std::move(one.feature), std::move(one.outline)});
        }
        // A node that has an outline's name and category waits until outlines can be measured.
        std::map<std::string, std::vector<DrawnPlace*>> namesakes;
        for (DrawnPlace& one : drawn) namesakes[identity_of(one.place.tags())].push_back(&one);
        namesakes.erase("");
        std::vector<std::pair<OsmFeature, Point>> waiting;
        std::unordered_set<OsmId> entrances;
        shapes_.clear();
        outlines.read_nodes([&](const OsmObject& node, bool is_on_outline) {
            if (is_on_outline && is_public_entrance(node.tags)) entrances.insert(node.id);
            if (!is_place(node.tags)) return;
            OsmFeature place(OsmType::node, node);
            if (!node.point || !namesakes.contains(identity_of(node.tags))) {
                return emit_place(place, node.point, sink);
            }
            waiting.emplace_back(std::move(place), *node.point);
        });
        const OutlineBuilder builder = outlines.builder();
        const auto set_shapes = [&](const OsmOutline& outline) {
            shapes_.clear();
            const Geometry geometry = builder.geometry(outline);
            if (!geometry.empty()) shapes_.push_back({"outline", encode_geometry(geometry)});
            std::unordered_set<OsmId> listed;
            for (const OsmId way : outline.ways) {
                for (const OsmId node : outlines.nodes_of(way)) {
                    const auto point =
                        entrances.contains(node) ? outlines.location(node) : std::nullopt;
                    if (!point || !listed.insert(node).second) continue;
                    shapes_.push_back({"entrance", encode_point(*point, Space::sphere)});
                }
            }
        };
        for (auto& [place, point] : waiting) {
            shapes_.clear();
            if (DrawnPlace* twin =
                    outline_around(point, namesakes[identity_of(place.tags())], builder)) {
                twin->is_merged = true;
                for (const auto& [key, value] : twin->place.tags().all) {
                    place.add_missing_tag(key, value);
                }
                set_shapes(twin->outline);
            }
            emit_place(place, point, sink);
        }
        for (const DrawnPlace& one : drawn) {
            if (one.is_merged) continue;
            set_shapes(one.outline);
            emit_place(one.place, builder.point(one.outline), sink);
        }
    }

private:
    struct DrawnPlace {
        OsmFeature place;
        OsmOutline outline;
        std::unique_ptr<PreparedGeometry> shape;  // Null until a namesake needs it.
        Box bounds;
        bool is_merged = false;  // Into a node.
    };

    /// The first of a node's namesakes that it lies in and that no other node has taken, or null.
    DrawnPlace* outline_around(Point point, std::span<DrawnPlace* const> namesakes,
                               const OutlineBuilder& builder) {
        const Box around{{point.x - near_outline, point.y - near_outline},
                         {point.x + near_outline, point.y + near_outline}};
        for (DrawnPlace* other : namesakes) {
            load().cancellation.poll();
            if (!other->shape) {
                Geometry outline = builder.geometry(other->outline);
                other->bounds = outline.bounds();
                other->shape = std::make_unique<PreparedGeometry>(std::move(outline));
            }
            if (other->is_merged || !other->bounds.intersects(around)) continue;
            const auto apart =
                other->shape->distance(make_point(point, Space::sphere), load().cancellation);
            if (apart.value_or(infinity) <= on_outline) return other;
        }
        return nullptr;
    }

    void emit_place(const OsmFeature& place, std::optional<Point> point, const RowSink& sink) {
        const OsmTags tags = place.tags();
        emit(place.type(), place.id(),
             {text_or_null(tags["name"]), category_of(tags), place.json(),
              point ? Value(encode_point(*point, Space::sphere)) : Value()},
             sink);
    }

    std::vector<RowShape> shapes_;
};

}  // namespace

std::unique_ptr<TableReader> open_osm_places(std::vector<File> files, Load& load) {
    return std::make_unique<PlacesReader>(std::move(files), load);
}

}  // namespace vicinity::datasets

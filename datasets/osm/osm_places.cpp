#include "datasets/osm/osm_places.h"

#include <map>
#include <unordered_set>

#include "core/spatial/topology.h"
#include "core/types/geometry_blob.h"
#include "datasets/osm/osm_outlines.h"
#include "datasets/osm/osm_place.h"

namespace vicinity::datasets {
namespace {

/// In metres. A node this near to an outline is on it: a door, say, that was drawn just outside.
constexpr double on_outline = 1;

/// In degrees. It is more than that, except beside a pole.
constexpr double near_outline = 0.001;

class PlacesReader final : public TableReader {
public:
    PlacesReader(std::vector<File> files, Load& load)
        : files_(std::move(files), load), load_(load) {}

    std::vector<Column> columns() const override {
        return {{"osm_type", ColumnType::text}, {"osm_id", ColumnType::integer},
                {"name", ColumnType::text},     {"category", ColumnType::text},
                {"tags", ColumnType::text},     {"geom", ColumnType::geometry}};
    }

    bool has_shapes() const override { return true; }
    std::span<const RowShape> shapes() const override { return shapes_; }

    void read(const RowSink& sink) override {
        OutlineBuilder::Ways ways;
        NodeLocations nodes;
        std::vector<DrawnPlace> drawn = read_outlines(ways, nodes);
        // A node that has an outline's name and category waits until outlines can be measured.
        std::map<std::string, std::vector<DrawnPlace*>> namesakes;
        for (DrawnPlace& one : drawn) namesakes[one.place.identity()].push_back(&one);
        namesakes.erase("");
        std::vector<std::pair<OsmPlace, Point>> waiting;
        std::unordered_set<OsmId> entrances;
        shapes_.clear();
        files_.for_each(OsmType::node, [&](const OsmObject& node) {
            if (nodes.set(node) && is_public_entrance(node.tags)) entrances.insert(node.id);
            if (!is_point_of_interest(node.tags)) return;
            OsmPlace place("node", node);
            if (!node.point || !namesakes.contains(place.identity())) {
                return emit(place, node.point, sink);
            }
            waiting.emplace_back(std::move(place), *node.point);
        });
        const OutlineBuilder builder(ways, nodes);
        const auto set_shapes = [&](const OsmOutline& outline) {
            shapes_.clear();
            const Geometry geometry = builder.geometry(outline);
            if (!geometry.empty()) shapes_.push_back({"outline", encode_geometry(geometry)});
            std::unordered_set<OsmId> listed;
            for (const OsmId way : outline.ways) {
                for (const OsmId node : ways.at(way)) {
                    const auto point =
                        entrances.contains(node) ? nodes.location(node) : std::nullopt;
                    if (!point || !listed.insert(node).second) continue;
                    shapes_.push_back({"entrance", encode_point(*point, Space::sphere)});
                }
            }
        };
        for (auto& [place, point] : waiting) {
            shapes_.clear();
            if (DrawnPlace* twin = outline_around(point, namesakes[place.identity()], builder)) {
                twin->is_merged = true;
                place.merge(twin->place);
                set_shapes(twin->outline);
            }
            emit(place, point, sink);
        }
        for (const DrawnPlace& one : drawn) {
            if (one.is_merged) continue;
            set_shapes(one.outline);
            emit(one.place, builder.point(one.outline), sink);
        }
    }

private:
    struct DrawnPlace {
        OsmPlace place;
        OsmOutline outline;
        std::unique_ptr<PreparedGeometry> shape;  // Null until a namesake needs it.
        Box bounds;
        bool is_merged = false;  // Into a node.
    };

    /// The places that are ways, and then those that are multipolygons.
    std::vector<DrawnPlace> read_outlines(OutlineBuilder::Ways& ways, NodeLocations& nodes) const {
        std::vector<DrawnPlace> multipolygons;
        files_.for_each(OsmType::relation, [&](const OsmObject& relation) {
            if (relation.tags["type"] != "multipolygon" || !is_point_of_interest(relation.tags)) {
                return;
            }
            OsmOutline outline{relation.member_ways()};
            for (const OsmMember& member : relation.members) {
                if (member.type != OsmType::way) continue;
                ways[member.id];
                if (member.role == "inner") outline.inner_ways.push_back(member.id);
            }
            multipolygons.push_back({{"relation", relation}, std::move(outline)});
        });
        std::vector<DrawnPlace> drawn;
        files_.for_each(OsmType::way, [&](const OsmObject& way) {
            const bool is_a_place = is_point_of_interest(way.tags);
            if (!is_a_place && !ways.contains(way.id)) return;
            if (is_a_place) drawn.push_back({{"way", way}, {{way.id}, {}, is_an_area(way.tags)}});
            ways[way.id] = way.nodes;
            nodes.want(way);
        });
        nodes.seal();
        std::ranges::move(multipolygons, std::back_inserter(drawn));
        return drawn;
    }

    /// The first of a node's namesakes that it lies in and that no other node has taken, or null.
    DrawnPlace* outline_around(Point point, std::span<DrawnPlace* const> namesakes,
                               const OutlineBuilder& builder) {
        const Box around{{point.x - near_outline, point.y - near_outline},
                         {point.x + near_outline, point.y + near_outline}};
        for (DrawnPlace* other : namesakes) {
            load_.cancellation.poll();
            if (!other->shape) {
                Geometry outline = builder.geometry(other->outline);
                other->bounds = outline.bounds();
                other->shape = std::make_unique<PreparedGeometry>(std::move(outline));
            }
            if (other->is_merged || !other->bounds.intersects(around)) continue;
            const auto apart =
                other->shape->distance(make_point(point, Space::sphere), load_.cancellation);
            if (apart.value_or(infinity) <= on_outline) return other;
        }
        return nullptr;
    }

    void emit(const OsmPlace& place, std::optional<Point> point, const RowSink& sink) {
        load_.cancellation.poll();
        Row row = place.row(point);
        const std::string name = to_text(row[0]) + " " + to_text(row[1]);
        try {
            sink(row);
        } catch (Error& error) {
            error.message = name + ": " + error.message;
            load_.reject(files_.first(), 0, error);
        }
    }

    std::vector<RowShape> shapes_;
    OsmFiles files_;
    Load& load_;
};

}  // namespace

std::unique_ptr<TableReader> open_osm_places(std::vector<File> files, Load& load) {
    return std::make_unique<PlacesReader>(std::move(files), load);
}

}  // namespace vicinity::datasets

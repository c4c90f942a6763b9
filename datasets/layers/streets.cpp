#include "datasets/layers/streets.h"

#include <map>
#include <numeric>

#include "core/base/text.h"
#include "core/spatial/line_merge.h"
#include "core/spatial/measure.h"
#include "core/spatial/relation.h"
#include "core/types/geometry_blob.h"
#include "datasets/layers/layer_reader.h"
#include "datasets/layers/outline_reader.h"

namespace vicinity::datasets {
namespace {

constexpr std::string_view road_classes =
    "motorway motorway_link trunk trunk_link primary primary_link secondary secondary_link "
    "tertiary tertiary_link unclassified residential living_street pedestrian service track "
    "busway road";
constexpr std::string_view path_classes = "footway cycleway bridleway path steps";

/// In metres. Ways of one name that come this near to each other are one street. It spans the
/// middle of a dual carriageway, a staggered junction, and most roundabouts, which have no name.
constexpr double max_street_gap = 60;

bool is_street(const OsmTags& tags) {
    const std::string_view highway = tags["highway"];
    if (highway.empty() || tags["name"].empty()) return false;
    if (is_one_of(highway, road_classes)) return true;
    // A pavement bears the name of the street beside it, and a platform that of its stop.
    return is_one_of(highway, path_classes) && !is_one_of(tags[highway], "sidewalk crossing") &&
           tags["public_transport"] != "platform" && tags["railway"] != "platform";
}

/// One of the ways of a street, or a square that is drawn as a multipolygon.
struct StreetPart {
    const DrawnFeature* drawn;
    Geometry lines;
    Box bounds = lines.bounds();
};

using Street = std::vector<const StreetPart*>;

/// The box, grown by `max_street_gap` on each side.
Box within_gap(const Box& box) {
    const double north = max_street_gap / (earth_radius * radians_per_degree);
    const double east = north / std::cos(box.centre().y * radians_per_degree);
    return {{box.low.x - east, box.low.y - north}, {box.high.x + east, box.high.y + north}};
}

/// Divides the parts that have one name into streets, with a union-find forest.
class StreetJoiner {
public:
    explicit StreetJoiner(std::vector<StreetPart> parts)
        : parts_(std::move(parts)), leaders_(parts_.size()) {
        std::ranges::stable_sort(parts_, {},
                                 [](const StreetPart& part) { return part.bounds.low.y; });
        std::iota(leaders_.begin(), leaders_.end(), 0);
    }

    /// The shared node may be one that the extract lacks.
    void join_at_shared_nodes(const OutlineReader& outlines) {
        std::unordered_map<OsmId, std::size_t> first_part_at;
        for (std::size_t i = 0; i < parts_.size(); ++i) {
            for (const OsmId way : parts_[i].drawn->outline.ways) {
                for (const OsmId node : outlines.nodes_of(way)) {
                    unite(i, first_part_at.try_emplace(node, i).first->second);
                }
            }
        }
    }

    /// Sweeps from south to north.
    void join_across_gaps(Cancellation& cancellation) {
        for (std::size_t i = 0; i < parts_.size(); ++i) {
            const Box reach = within_gap(parts_[i].bounds);
            std::optional<PreparedGeometry> shape;
            for (std::size_t j = i + 1; j < parts_.size(); ++j) {
                cancellation.poll();
                if (parts_[j].bounds.low.y > reach.high.y) break;
                if (!reach.intersects(parts_[j].bounds) || leader_of(i) == leader_of(j)) continue;
                if (!shape) shape.emplace(parts_[i].lines);
                const auto gap = shape->distance(parts_[j].lines, cancellation);
                if (gap.value_or(infinity) <= max_street_gap) unite(i, j);
            }
        }
    }

    /// They point into the joiner.
    std::map<std::size_t, Street> streets() {
        std::map<std::size_t, Street> by_leader;
        for (std::size_t i = 0; i < parts_.size(); ++i) {
            by_leader[leader_of(i)].push_back(&parts_[i]);
        }
        return by_leader;
    }

private:
    std::size_t leader_of(std::size_t part) {
        while (leaders_[part] != part) part = leaders_[part] = leaders_[leaders_[part]];
        return part;
    }

    void unite(std::size_t a, std::size_t b) {
        const std::size_t one = leader_of(a);
        const std::size_t other = leader_of(b);
        leaders_[std::max(one, other)] = std::min(one, other);
    }

    std::vector<StreetPart> parts_;
    std::vector<std::size_t> leaders_;
};

/// The longest part of the class that most of the street has. A road comes before any path.
const OsmFeature& main_part_of(const Street& street) {
    std::map<std::string_view, double> class_lengths;
    for (const StreetPart* part : street) {
        class_lengths[part->drawn->feature.tags()["highway"]] += length(part->lines);
    }
    const auto importance = [&](const StreetPart* part) {
        const std::string_view highway = part->drawn->feature.tags()["highway"];
        return std::tuple(is_one_of(highway, road_classes), class_lengths[highway],
                          length(part->lines));
    };
    return std::ranges::max(street, {}, importance)->drawn->feature;
}

class StreetsReader final : public LayerReader {
public:
    StreetsReader(std::vector<File> files, Load& load)
        : LayerReader(std::move(files), load,
                      {{"name", ColumnType::text},
                       {"class", ColumnType::text},
                       {"tags", ColumnType::text}}) {}

    void read(const RowSink& sink) override {
        OutlineReader outlines(files(), [](OsmType type, const OsmObject& object) {
            return is_way_or_multipolygon(type, object) && is_street(object.tags);
        });
        const std::vector<DrawnFeature> drawn = outlines.collect();
        outlines.read_nodes();
        std::map<std::string_view, std::vector<const DrawnFeature*>> by_name;
        for (const DrawnFeature& one : drawn) by_name[one.feature.tags()["name"]].push_back(&one);
        std::size_t incomplete = 0;
        for (const auto& [name, namesakes] : by_name) {
            std::vector<StreetPart> parts;
            for (const DrawnFeature* one : namesakes) {
                Geometry lines = outlines.builder().lines(one->outline.ways);
                if (length(lines) > 0) parts.push_back({one, std::move(lines)});
            }
            if (parts.empty()) ++incomplete;
            StreetJoiner joiner(std::move(parts));
            joiner.join_at_shared_nodes(outlines);
            joiner.join_across_gaps(load().cancellation);
            for (const auto& [leader, street] : joiner.streets()) emit_street(street, sink);
        }
        warn_of_incomplete(incomplete, "street", "streets");
    }

private:
    void emit_street(const Street& street, const RowSink& sink) const {
        OsmFeature whole = main_part_of(street);
        Geometry lines{GeometryType::multi_line, Space::sphere};
        for (const StreetPart* part : street) {
            std::ranges::copy(part->lines.parts, std::back_inserter(lines.parts));
            // A translation or an old name is often tagged on only some of a street's ways.
            for (const auto& [key, value] : part->drawn->feature.tags().all) {
                if (key.starts_with("name:") || key.ends_with("_name")) {
                    whole.add_missing_tag(key, value);
                }
            }
        }
        const OsmTags tags = whole.tags();
        emit(whole.type(), whole.id(),
             {std::string(tags["name"]), std::string(tags["highway"]), whole.json(),
              encode_geometry(merge_lines(lines))},
             sink);
    }
};

}  // namespace

std::unique_ptr<TableReader> open_osm_streets(std::vector<File> files, Load& load) {
    return std::make_unique<StreetsReader>(std::move(files), load);
}

}  // namespace vicinity::datasets

#include "datasets/osm/osm_places.h"

#include <array>
#include <unordered_map>

#include "core/base/text.h"
#include "core/spatial/topology.h"
#include "core/types/geometry_blob.h"
#include "core/types/json.h"
#include "datasets/osm/osm_file.h"

namespace vicinity::datasets {
namespace {

struct Interest {
    std::string_view key;
    std::string_view values;  ///< Empty for any but "no".
};

/// The tags that make an object a point of interest. The first that it has gives its category.
constexpr std::array<Interest, 17> interests = {
    {{"amenity", ""},
     {"shop", ""},
     {"tourism", ""},
     {"leisure", ""},
     {"healthcare", ""},
     {"historic", ""},
     {"craft", ""},
     {"office", ""},
     {"club", ""},
     {"highway", "bus_stop services rest_area"},
     {"railway", "station halt tram_stop subway_entrance"},
     {"public_transport", "station platform stop_position"},
     {"aeroway", "aerodrome terminal helipad heliport"},
     {"aerialway", "station"},
     {"emergency", "ambulance_station defibrillator phone lifeguard"},
     {"natural", "peak volcano beach spring cave_entrance"},
     {"place", "city town village hamlet suburb quarter neighbourhood square"}}};

/// Null if the object is no point of interest.
const Interest* interest_in(const OsmTags& tags) {
    if (tags.all.empty()) return nullptr;
    const auto* interest = std::ranges::find_if(interests, [&](const Interest& one) {
        const std::string_view value = tags[one.key];
        return !value.empty() && value != "no" &&
               (one.values.empty() || is_one_of(value, one.values));
    });
    return interest == interests.end() ? nullptr : interest;
}

/// The row for a point of interest, with a NULL geometry; nothing for any other object.
std::optional<Row> describe(const char* type, const OsmObject& object) {
    const Interest* interest = interest_in(object.tags);
    if (interest == nullptr) return std::nullopt;
    std::string tags;
    for (const auto& [key, value] : object.tags.all) {
        tags += tags.empty() ? '{' : ',';
        append_json_string(tags, key);
        tags += ':';
        append_json_string(tags, value);
    }
    const std::string_view name = object.tags["name"];
    const std::string_view kind = trim(split(object.tags[interest->key], ';').front());
    return Row{type,
               object.id,
               name.empty() ? Value() : Value(std::string(name)),
               fmt::format("/{}/{}", interest->key, kind),
               tags + '}',
               Value()};
}

class OsmPlaces final : public TableReader {
public:
    OsmPlaces(std::vector<File> files, Load& load) : files_(std::move(files), load), load_(load) {}

    std::vector<Column> columns() const override {
        return {{"osm_type", ColumnType::text}, {"osm_id", ColumnType::integer},
                {"name", ColumnType::text},     {"category", ColumnType::text},
                {"tags", ColumnType::text},     {"geom", ColumnType::geometry}};
    }

    void read(const RowSink& sink) override {
        std::vector<Outline> multipolygons;
        std::vector<Outline> outlines;
        Ways ways;
        files_.for_each(OsmType::relation, [&](const OsmObject& relation) {
            auto row = relation.tags["type"] == "multipolygon" ? describe("relation", relation)
                                                               : std::nullopt;
            if (!row) return;
            multipolygons.push_back({std::move(*row), relation.member_ways()});
            for (const OsmId way : relation.member_ways()) ways[way];
        });
        NodeLocations nodes;
        files_.for_each(OsmType::way, [&](const OsmObject& way) {
            auto row = describe("way", way);
            if (!row && !ways.contains(way.id)) return;
            if (row) outlines.push_back({std::move(*row), {way.id}});
            ways[way.id] = way.nodes;
            nodes.want(way);
        });
        nodes.seal();
        files_.for_each(OsmType::node, [&](const OsmObject& node) {
            nodes.set(node);
            if (auto row = describe("node", node)) emit(*row, node.point, sink);
        });
        std::ranges::move(multipolygons, std::back_inserter(outlines));
        for (Outline& outline : outlines) emit(outline.row, point_in(outline, ways, nodes), sink);
    }

private:
    using Ways = std::unordered_map<OsmId, std::vector<OsmId>>;

    struct Outline {
        Row row;
        std::vector<OsmId> ways;
    };

    /// A point inside the area that the ways enclose. If they enclose none, as when the edge of an
    /// extract has cut them, a point on the ways.
    static std::optional<Point> point_in(const Outline& outline, const Ways& ways,
                                         const NodeLocations& nodes) {
        Geometry lines{GeometryType::collection, Space::sphere};
        std::optional<Point> any;
        for (const OsmId way : outline.ways) {
            std::vector<Point> points;
            for (const OsmId node : ways.at(way)) {
                if (const auto point = nodes.location(node)) points.push_back(*point);
            }
            if (!points.empty()) any = points.front();
            if (points.size() > 1) {
                lines.parts.push_back(make_line(std::move(points), Space::sphere));
            }
        }
        if (lines.parts.empty()) return any;
        const Geometry area = enclosed_area(lines);
        return point_on(area.empty() ? lines : area);
    }

    void emit(Row& row, std::optional<Point> point, const RowSink& sink) {
        load_.cancellation.poll();
        if (point) row.back() = encode_point(*point, Space::sphere);
        const std::string name = to_text(row[0]) + " " + to_text(row[1]);
        try {
            sink(row);
        } catch (Error& error) {
            error.message = name + ": " + error.message;
            load_.reject(files_.first(), 0, error);
        }
    }

    OsmFiles files_;
    Load& load_;
};

}  // namespace

bool is_point_of_interest(const OsmTags& tags) {
    return interest_in(tags) != nullptr;
}

std::unique_ptr<TableReader> open_osm_places(std::vector<File> files, Load& load) {
    return std::make_unique<OsmPlaces>(std::move(files), load);
}

}  // namespace vicinity::datasets

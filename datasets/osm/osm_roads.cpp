#include "datasets/osm/osm_roads.h"

#include "core/spatial/measure.h"
#include "datasets/osm/osm_ways.h"

namespace vicinity::datasets {
namespace {

/// The default for the option `min_component`. Extracts are full of car parks and platforms that
/// connect to nothing. It is a free choice: a larger one also discards small islands.
constexpr std::uint32_t min_component_size = 50;

/// The limits on the option `speed`, in km/h. They only keep costs within a sensible range.
constexpr double min_speed = 0.1;
constexpr double max_speed = 100;

constexpr double kmh_per_metre_per_second = 3.6;

class WayCutter {
public:
    WayCutter(const UsableWays& found, bool is_timed, const EdgeSink& sink)
        : locations_(found.locations),
          barriers_(found.barriers),
          is_timed_(is_timed),
          sink_(sink) {}

    /// Emits the edges of the way. Returns whether the file had all its nodes.
    bool cut(const UsableWay& way) {
        speeds_ = speeds_of(way);
        bool is_whole = true;
        edge_.shape.clear();
        for (std::size_t i = 0; i < way.nodes.size(); ++i) {
            const OsmId node = way.nodes[i];
            const auto point = locations_.location(node);
            if (!point) {
                is_whole = false;
                if (i > 0) finish(way, way.nodes[i - 1]);
                continue;
            }
            if (!edge_.shape.empty()) {
                edge_.shape.push_back(*point);
                if (i + 1 < way.nodes.size() && locations_.uses(node) == 1 &&
                    !is_stopped_at(way, node)) {
                    continue;
                }
                finish(way, node);
            }
            edge_.source = vertex_for(way, node);
            edge_.shape.push_back(*point);
        }
        return is_whole;
    }

private:
    /// A duration gives no speed if the file lacks some nodes, since the length is then unknown.
    Speeds speeds_of(const UsableWay& way) const {
        if (!way.seconds) return way.speeds;
        std::vector<Point> points;
        for (const OsmId node : way.nodes) {
            const auto point = locations_.location(node);
            if (!point) return way.speeds;
            points.push_back(*point);
        }
        const double speed =
            kmh_per_metre_per_second * length(points, Space::sphere) / *way.seconds;
        if (speed == 0) return way.speeds;
        return {way.speeds.forward > 0 ? speed : 0, way.speeds.backward > 0 ? speed : 0};
    }

    bool is_stopped_at(const UsableWay& way, OsmId node) const {
        return !way.is_in_an_area && barriers_.contains(node);
    }

    /// Each edge that ends at a barrier gets a new vertex there, so no route can pass through.
    std::int64_t vertex_for(const UsableWay& way, OsmId node) {
        return is_stopped_at(way, node) ? ++last_dead_end_ : node;
    }

    void finish(const UsableWay& way, OsmId last_node) {
        if (edge_.shape.size() > 1) {
            const double metres = length(edge_.shape, Space::sphere);
            const auto cost_at = [&](double speed) {
                if (speed == 0) return InputEdge::closed;
                return is_timed_ ? metres * kmh_per_metre_per_second / speed : metres;
            };
            edge_.id = way.id;
            edge_.target = vertex_for(way, last_node);
            edge_.cost = cost_at(speeds_.forward);
            edge_.reverse_cost = cost_at(speeds_.backward);
            edge_.snapping = way.snapping;
            sink_(edge_);
        }
        edge_.shape.clear();
    }

    const NodeLocations& locations_;
    const std::unordered_set<OsmId>& barriers_;
    bool is_timed_;
    const EdgeSink& sink_;
    Speeds speeds_;  // Of the way that is being cut.
    InputEdge edge_;
    std::int64_t last_dead_end_ = std::numeric_limits<std::int64_t>::min();
};

Traveller traveller_of(const Options& options) {
    const std::string name = options.choice("profile", "foot bike car", "car");
    const Profile profile = name == "car"    ? Profile::car
                            : name == "foot" ? Profile::foot
                                             : Profile::bike;
    const Value* given = options.find("speed");
    if (given == nullptr) return {profile};
    if (profile == Profile::car) {
        throw Error(ErrorCode::invalid_argument,
                    "the option speed is for the profiles foot and bike")
            .with_hint("a car goes at each road's speed limit");
    }
    const double speed = to_number(*given, "speed");
    if (speed < min_speed || speed > max_speed) {
        throw Error(ErrorCode::invalid_argument, "speed must be from {} to {} km/h", min_speed,
                    max_speed);
    }
    return {profile, speed / (profile == Profile::foot ? walking_speed : cycling_speed)};
}

}  // namespace

NetworkTraits read_osm_roads(const std::vector<File>& files, Load& load, const EdgeSink& sink) {
    const Traveller traveller = traveller_of(load.options);
    const bool is_timed = load.options.choice("cost", "time length", "time") == "time";
    if (load.options.find("nodes")) {
        throw Error(ErrorCode::invalid_argument,
                    "an OpenStreetMap file has its own nodes, and takes no option nodes");
    }
    const OsmFiles osm(files, load);
    const UsableWays found = read_usable_ways(osm, traveller, load.cancellation);
    WayCutter cutter(found, is_timed, sink);
    std::size_t broken = 0;
    for (const UsableWay& way : found.ways) {
        load.cancellation.poll();
        if (!cutter.cut(way)) ++broken;
    }
    if (broken > 0) {
        load.warn(fmt::format("{} of the ways in {} refer to missing nodes, and were cut there",
                              broken, osm.first().name));
    }
    return {is_timed ? Unit::seconds : Unit::metres, min_component_size};
}

}  // namespace vicinity::datasets

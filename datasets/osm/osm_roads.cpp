#include "datasets/osm/osm_roads.h"

#include "core/spatial/measure.h"
#include "core/types/quantity.h"
#include "datasets/osm/osm_ways.h"

namespace vicinity::datasets {
namespace {

/// The default for the option `min_component`. Extracts are full of car parks and platforms that
/// connect to nothing. It is a free choice: a larger one also discards small islands.
constexpr std::uint32_t min_component_size = 50;

/// The limits on the option `speed`, in km/h. They only keep costs within a sensible range.
constexpr double min_speed = 0.1;
constexpr double max_speed = 100;

class WayCutter {
public:
    /// `restrictions` is given each edge, unless it is null.
    WayCutter(const UsableWays& found, Profile profile, bool is_timed,
              OsmRestrictions* restrictions, const EdgeSink& sink)
        : found_(found),
          profile_(profile),
          is_timed_(is_timed),
          restrictions_(restrictions),
          sink_(sink) {}

    /// Emits the edges of the way. Returns whether the file had all its nodes.
    bool cut(const UsableWay& way) {
        speeds_ = speeds_of(way);
        edge_.id = way.id;
        edge_.snapping = way.snapping;
        edge_.name = way.name;
        edge_.road_class = way.road_class;
        edge_.is_local = way.is_local;
        edge_.shape.clear();
        bool is_whole = true;
        for (std::size_t i = 0; i < way.nodes.size(); ++i) {
            const OsmId node = way.nodes[i];
            const auto point = found_.locations.location(node);
            if (!point) {
                is_whole = false;
                finish(way, i);
                continue;
            }
            if (!edge_.shape.empty()) {
                edge_.shape.push_back(*point);
                if (i + 1 < way.nodes.size() && found_.locations.uses(node) == 1 &&
                    !is_stopped_at(way, node)) {
                    continue;
                }
                finish(way, i + 1);
            }
            edge_.source = vertex_for(way, node);
            edge_.shape.push_back(*point);
        }
        return is_whole;
    }

private:
    /// A duration gives no speed if the file lacks some nodes, since the length is then unknown.
    Speeds speeds_of(const UsableWay& way) const {
        const auto shape = way.seconds ? found_.shape_of(way) : std::nullopt;
        if (!shape) return way.speeds;
        const double speed =
            kmh_per_metre_per_second * length(*shape, Space::sphere) / *way.seconds;
        if (speed == 0) return way.speeds;
        return {way.speeds.forward > 0 ? speed : 0, way.speeds.backward > 0 ? speed : 0};
    }

    bool is_stopped_at(const UsableWay& way, OsmId node) const {
        return !way.is_in_an_area && found_.barriers.contains(node);
    }

    /// Each edge that ends at a barrier gets a new vertex there, so no route can pass through.
    std::int64_t vertex_for(const UsableWay& way, OsmId node) {
        return is_stopped_at(way, node) ? ++last_dead_end_ : node;
    }

    /// Signals along one stretch mostly change together, so only the longest wait counts.
    std::array<double, 2> waits_along(std::span<const OsmId> nodes, double metres) const {
        std::array<double, 2> waits{};
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            const auto control = found_.controls.find(nodes[i]);
            if (control == found_.controls.end()) continue;
            const double before = length(std::span(edge_.shape).first(i + 1), Space::sphere);
            const auto add = [&](WayDirection direction, double behind) {
                const ControlPlace place{direction, behind, metres - behind,
                                         found_.locations.uses(nodes[i]) > 1,
                                         speeds_.forward == 0 || speeds_.backward == 0};
                double& wait = waits[static_cast<std::size_t>(direction)];
                wait = std::max(wait, wait_at(control->second, place, edge_.road_class, profile_));
            };
            if (i > 0) add(WayDirection::forward, before);
            if (i + 1 < nodes.size()) add(WayDirection::backward, metres - before);
        }
        return waits;
    }

    /// Emits the edge that has been collected, which ends before the way's node at `end`.
    void finish(const UsableWay& way, std::size_t end) {
        if (const std::size_t count = edge_.shape.size(); count > 1) {
            const auto nodes = std::span(way.nodes).subspan(end - count, count);
            const double metres = length(edge_.shape, Space::sphere);
            const auto cost_at = [&](double speed) {
                if (speed == 0) return InputEdge::closed;
                return is_timed_ ? metres * kmh_per_metre_per_second / speed : metres;
            };
            edge_.target = vertex_for(way, nodes.back());
            edge_.cost = cost_at(speeds_.forward);
            edge_.reverse_cost = cost_at(speeds_.backward);
            if (restrictions_ != nullptr) {
                if (is_timed_) edge_.waits = waits_along(nodes, metres);
                restrictions_->add_piece(way.id, {edge_count_,
                                                  nodes.front(),
                                                  nodes.back(),
                                                  {speeds_.forward > 0, speeds_.backward > 0}});
            }
            sink_(edge_);
            ++edge_count_;
        }
        edge_.shape.clear();
    }

    const UsableWays& found_;
    Profile profile_;
    bool is_timed_;
    OsmRestrictions* restrictions_;
    const EdgeSink& sink_;
    Speeds speeds_;  // Of the way that is being cut.
    InputEdge edge_;
    std::size_t edge_count_ = 0;
    std::int64_t last_dead_end_ = std::numeric_limits<std::int64_t>::min();
};

TurnDelays delays_on(const UsableWays& found, Profile profile) {
    DrivingSide side;
    for (const UsableWay& way : found.ways) {
        const auto shape = way.is_roundabout ? found.shape_of(way) : std::nullopt;
        if (shape) side.add_roundabout(*shape);
    }
    return turn_delays(profile, side);
}

std::vector<TurnRestriction> resolve(const OsmRestrictions& relations, const File& file,
                                     Load& load) {
    OsmRestrictions::Resolved resolved = relations.resolve();
    if (!resolved.broken.empty()) {
        load.warn(fmt::format(
            "{} of the turn restrictions in {} lack a member, do not connect or order a turn into "
            "a closed way, and were ignored; the first is relation {}",
            resolved.broken.size(), file.name, resolved.broken.front()));
    }
    return std::move(resolved.restrictions);
}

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
    const bool has_turns = load.options.flag("turns", traveller.profile != Profile::foot);
    if (load.options.find("nodes")) {
        throw Error(ErrorCode::invalid_argument,
                    "an OpenStreetMap file has its own nodes, and takes no option nodes");
    }
    const OsmFiles osm(files, load);
    OsmRestrictions relations(traveller.profile);
    OsmRestrictions* restrictions = has_turns ? &relations : nullptr;
    const UsableWays found = read_usable_ways(osm, traveller, restrictions, load.cancellation);
    WayCutter cutter(found, traveller.profile, is_timed, restrictions, sink);
    std::size_t broken = 0;
    for (const UsableWay& way : found.ways) {
        load.cancellation.poll();
        if (!cutter.cut(way)) ++broken;
    }
    if (broken > 0) {
        load.warn(fmt::format("{} of the ways in {} refer to missing nodes, and were cut there",
                              broken, osm.first().name));
    }
    NetworkTraits traits{is_timed ? Unit::seconds : Unit::metres, !is_timed, min_component_size,
                         is_timed ? walking_speed : 0, true};
    if (has_turns) {
        traits.turns = {is_timed ? delays_on(found, traveller.profile) : TurnDelays(),
                        resolve(relations, osm.first(), load)};
    }
    return traits;
}

}  // namespace vicinity::datasets

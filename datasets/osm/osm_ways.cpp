#include "datasets/osm/osm_ways.h"

#include <unordered_map>

#include "core/spatial/measure.h"
#include "datasets/osm/area_crossings.h"
#include "datasets/osm/osm_conditions.h"

namespace vicinity::datasets {
namespace {

class WayCollector {
public:
    WayCollector(Traveller traveller, OsmRestrictions* restrictions, Cancellation& cancellation)
        : traveller_(traveller), restrictions_(restrictions), cancellation_(cancellation) {}

    UsableWays read(const OsmFiles& files) && {
        files.for_each(OsmType::relation, std::bind_front(&WayCollector::add_relation, this));
        files.for_each(OsmType::way, std::bind_front(&WayCollector::add_way, this));
        found_.locations.seal();
        files.for_each(OsmType::node, std::bind_front(&WayCollector::add_node, this));
        if (!areas_.empty()) find_dead_ends();
        for (const Area& area : areas_) add_crossings(area);
        for (const FerryRoute& route : ferry_routes_) share_out(route);
        return std::move(found_);
    }

private:
    struct Area {
        UsableWay traits;                 // Those of its edges and crossings. It has no nodes.
        std::size_t member_count = 0;     // The file may lack some members.
        std::vector<std::size_t> border;  // Its members, as indexes of the ways that were found.
    };

    struct DeadEnd {
        Point point;
        OsmId node = 0;
    };

    struct FerryRoute {
        double seconds = 0;
        std::vector<OsmId> members;
    };

    /// A way with no nodes yet; nothing if the traveller cannot use it.
    std::optional<UsableWay> traits_of(OsmId id, const OsmTags& own_tags) const {
        if (!may_be_a_road(own_tags)) return std::nullopt;
        const OsmTags tags = with_conditions_applied(own_tags);
        const Speeds speeds = speeds_on(tags, traveller_);
        if (speeds == Speeds{}) return std::nullopt;
        const auto is_local = [&](WayDirection direction) {
            return is_closed_to_through_traffic(tags, traveller_.profile, direction);
        };
        return UsableWay{id,
                         speeds,
                         crossing_time(tags),
                         snapping_of(tags, traveller_.profile),
                         std::string(tags[tags["name"].empty() ? "ref" : "name"]),
                         std::string(road_class_of(tags)),
                         {is_local(WayDirection::forward), is_local(WayDirection::backward)},
                         tags["junction"] == "roundabout" && tags["oneway"] != "-1",
                         is_at_street_level(tags)};
    }

    void add_area(UsableWay traits, std::span<const OsmId> members) {
        // An area has no direction, so it gets one speed even if it has a one-way tag.
        const auto [slower, faster] = std::minmax(traits.speeds.forward, traits.speeds.backward);
        const double speed = slower > 0 ? slower : faster;
        traits.speeds = {speed, speed};
        traits.is_in_an_area = true;
        for (const OsmId member : members) areas_by_member_.emplace(member, areas_.size());
        areas_.push_back({std::move(traits), members.size()});
    }

    void add_relation(const OsmObject& relation) {
        if (restrictions_ != nullptr) restrictions_->add_relation(relation);
        if (const auto seconds = crossing_time(relation.tags)) add_ferry_route(relation, *seconds);
        if (relation.tags["type"] != "multipolygon" || traveller_.profile == Profile::car) return;
        // An id is negated modulo 2^64, since the lowest has no opposite.
        const auto id = static_cast<OsmId>(-static_cast<std::uint64_t>(relation.id));
        if (auto traits = traits_of(id, relation.tags)) {
            add_area(std::move(*traits), relation.member_ways());
        }
    }

    void add_ferry_route(const OsmObject& relation, double seconds) {
        FerryRoute& route = ferry_routes_.emplace_back(FerryRoute{seconds});
        for (const OsmMember& member : relation.members) {
            if (member.type == OsmType::way && !member.role.starts_with("platform")) {
                route.members.push_back(member.id);
            }
        }
    }

    /// Gives each way of the route its share of the duration, unless it has one already. The file
    /// must hold the whole route.
    void share_out(const FerryRoute& route) {
        std::vector<std::pair<UsableWay*, double>> parts;
        double metres = 0;
        for (const OsmId member : route.members) {
            const auto ferry = ferries_.find(member);
            if (ferry == ferries_.end()) return;
            UsableWay& way = found_.ways[ferry->second];
            const auto shape = found_.shape_of(way);
            if (!shape) return;
            metres += parts.emplace_back(&way, length(*shape, Space::sphere)).second;
        }
        for (const auto& [way, own] : parts) {
            if (!way->seconds && own > 0) way->seconds = route.seconds * own / metres;
        }
    }

    void add_way(const OsmObject& way) {
        if (restrictions_ != nullptr) restrictions_->add_way(way.id);
        if (auto traits = traits_of(way.id, way.tags)) {
            if (way.tags["area"] == "yes" && way.nodes.size() > 1 &&
                way.nodes.front() == way.nodes.back()) {
                add_area(std::move(*traits), std::span(&way.id, 1));
            } else {
                if (traits->road_class == way.tags["route"]) ferries_[way.id] = found_.ways.size();
                keep(std::move(*traits), way);
            }
        }
        const auto [first, last] = areas_by_member_.equal_range(way.id);
        for (auto entry = first; entry != last; ++entry) {
            Area& area = areas_[entry->second];
            area.border.push_back(found_.ways.size());
            keep(area.traits, way);
        }
    }

    void keep(UsableWay traits, const OsmObject& way) {
        traits.nodes = way.nodes;
        found_.ways.push_back(std::move(traits));
        found_.locations.want(way);
    }

    void add_node(const OsmObject& node) {
        if (!found_.locations.set(node) || node.tags.all.empty()) return;
        const OsmTags tags = with_conditions_applied(node.tags);
        if (blocks(tags, traveller_.profile)) found_.barriers.insert(node.id);
        if (const auto control = TrafficControl::of(tags)) found_.controls[node.id] = *control;
    }

    void find_dead_ends() {
        for (const UsableWay& way : found_.ways) {
            if (!way.is_at_street_level || way.is_in_an_area || way.nodes.empty()) continue;
            for (const OsmId node : {way.nodes.front(), way.nodes.back()}) {
                const auto point = found_.locations.location(node);
                if (point && found_.locations.uses(node) == 1 && !found_.barriers.contains(node)) {
                    dead_ends_.push_back({*point, node});
                }
            }
        }
        std::ranges::sort(dead_ends_, {},
                          [](const DeadEnd& end) { return std::pair(end.point.x, end.node); });
    }

    /// Makes an entry of each dead end inside the area, and appends its node. Mappers often leave a
    /// subway's stairs unattached, and a trip that snapped to them would have to go underground.
    void add_inner_entries(OpenArea& shape, std::vector<OsmId>& nodes) const {
        Box box;
        for (const OpenArea::Corner& corner : shape.corners) box.add(corner.point);
        auto end = std::ranges::lower_bound(dead_ends_, box.low.x, {},
                                            [](const DeadEnd& own) { return own.point.x; });
        for (; end != dead_ends_.end() && end->point.x <= box.high.x &&
               nodes.size() < max_area_corners;
             ++end) {
            if (!box.contains(end->point) || !shape.contains(end->point)) continue;
            shape.corners.push_back({end->point, true});
            nodes.push_back(end->node);
        }
    }

    /// An area that the file has only a part of gets none, since its inside is not known.
    void add_crossings(const Area& area) {
        if (area.border.size() != area.member_count) return;
        OpenArea shape;
        std::vector<OsmId> nodes;  // For each corner.
        std::vector<std::uint32_t> own_uses;
        std::unordered_map<OsmId, std::uint32_t> corners;
        for (const std::size_t member : area.border) {
            std::optional<std::uint32_t> previous;
            for (const OsmId node : found_.ways[member].nodes) {
                const auto point = found_.locations.location(node);
                if (!point) return;
                const auto [entry, is_new] = corners.try_emplace(node, nodes.size());
                const std::uint32_t corner = entry->second;
                if (is_new) {
                    shape.corners.push_back({*point});
                    nodes.push_back(node);
                    own_uses.push_back(0);
                }
                ++own_uses[corner];
                if (previous && previous != corner) shape.sides.emplace_back(*previous, corner);
                previous = corner;
            }
        }
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            shape.corners[i].is_entry = found_.locations.uses(nodes[i]) > own_uses[i] &&
                                        !found_.barriers.contains(nodes[i]);
        }
        if (area.traits.is_at_street_level) add_inner_entries(shape, nodes);
        for (const auto& [from, to] : crossings_of(shape, cancellation_)) {
            found_.ways.push_back(area.traits);
            found_.ways.back().nodes = {nodes[from], nodes[to]};
            // It joins nothing that it passes over, so a trip that began on it would be a detour.
            found_.ways.back().snapping = Snapping::last_resort;
            found_.locations.add_use(nodes[from]);
            found_.locations.add_use(nodes[to]);
        }
    }

    Traveller traveller_;
    OsmRestrictions* restrictions_;
    Cancellation& cancellation_;
    UsableWays found_;
    std::vector<Area> areas_;
    std::unordered_multimap<OsmId, std::size_t> areas_by_member_;
    std::vector<DeadEnd> dead_ends_;  // Those at street level, from west to east.
    std::vector<FerryRoute> ferry_routes_;
    std::unordered_map<OsmId, std::size_t> ferries_;  // The indexes of those that were found.
};

}  // namespace

std::optional<std::vector<Point>> UsableWays::shape_of(const UsableWay& way) const {
    std::vector<Point> points;
    for (const OsmId node : way.nodes) {
        const auto point = locations.location(node);
        if (!point) return std::nullopt;
        points.push_back(*point);
    }
    return points;
}

UsableWays read_usable_ways(const OsmFiles& files, Traveller traveller,
                            OsmRestrictions* restrictions, Cancellation& cancellation) {
    return WayCollector(traveller, restrictions, cancellation).read(files);
}

}  // namespace vicinity::datasets

#include "datasets/osm/osm_ways.h"

#include <unordered_map>

#include "datasets/osm/area_crossings.h"
#include "datasets/osm/osm_conditions.h"

namespace vicinity::datasets {
namespace {

class WayCollector {
public:
    WayCollector(Traveller traveller, Cancellation& cancellation)
        : traveller_(traveller), cancellation_(cancellation) {}

    UsableWays read(const OsmFiles& files) && {
        if (traveller_.profile != Profile::car) {
            files.for_each(OsmType::relation, std::bind_front(&WayCollector::add_relation, this));
        }
        files.for_each(OsmType::way, std::bind_front(&WayCollector::add_way, this));
        found_.locations.seal();
        files.for_each(OsmType::node, std::bind_front(&WayCollector::add_node, this));
        for (const Area& area : areas_) add_crossings(area);
        return std::move(found_);
    }

private:
    struct Area {
        UsableWay traits;                 // Those of its edges and crossings. It has no nodes.
        std::size_t member_count = 0;     // The file may lack some members.
        std::vector<std::size_t> border;  // Its members, as indexes of the ways that were found.
    };

    /// A way with no nodes yet; nothing if the traveller cannot use it.
    std::optional<UsableWay> traits_of(OsmId id, const OsmTags& own_tags) const {
        if (!may_be_a_road(own_tags)) return std::nullopt;
        const OsmTags tags = with_conditions_applied(own_tags);
        const Speeds speeds = speeds_on(tags, traveller_);
        if (speeds == Speeds{}) return std::nullopt;
        return UsableWay{id, speeds, crossing_time(tags), snapping_of(tags, traveller_.profile)};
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
        if (relation.tags["type"] != "multipolygon") return;
        // An id is negated modulo 2^64, since the lowest has no opposite.
        const auto id = static_cast<OsmId>(-static_cast<std::uint64_t>(relation.id));
        if (auto traits = traits_of(id, relation.tags)) {
            add_area(std::move(*traits), relation.members);
        }
    }

    void add_way(const OsmObject& way) {
        if (auto traits = traits_of(way.id, way.tags)) {
            if (way.tags["area"] == "yes" && way.members.size() > 1 &&
                way.members.front() == way.members.back()) {
                add_area(std::move(*traits), std::span(&way.id, 1));
            } else {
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
        traits.nodes = way.members;
        found_.ways.push_back(std::move(traits));
        found_.locations.want(way);
    }

    void add_node(const OsmObject& node) {
        if (found_.locations.set(node) && !node.tags.all.empty() &&
            blocks(with_conditions_applied(node.tags), traveller_.profile)) {
            found_.barriers.insert(node.id);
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
    Cancellation& cancellation_;
    UsableWays found_;
    std::vector<Area> areas_;
    std::unordered_multimap<OsmId, std::size_t> areas_by_member_;
};

}  // namespace

UsableWays read_usable_ways(const OsmFiles& files, Traveller traveller,
                            Cancellation& cancellation) {
    return WayCollector(traveller, cancellation).read(files);
}

}  // namespace vicinity::datasets

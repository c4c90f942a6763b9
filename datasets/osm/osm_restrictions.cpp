#include "datasets/osm/osm_restrictions.h"

#include "core/base/text.h"
#include "datasets/osm/osm_conditions.h"

namespace vicinity::datasets {
namespace {

/// What the relation says to this profile, such as `no_left_turn`; nothing if it is about others.
/// The most specific tag decides. A plain `restriction` is for all vehicles, and not for walkers.
std::optional<std::string_view> restriction_for(const OsmTags& tags, Profile profile) {
    const std::string_view type = tags["type"];
    bool is_addressed = type == "restriction" && profile != Profile::foot;
    bool is_excepted = false;
    for (const std::string_view mode : modes_of(profile)) {
        if (const auto value = tags.with_suffix("restriction:", mode); !value.empty()) return value;
        is_addressed = is_addressed || type.substr(type.find(':') + 1) == mode;
        for (const std::string_view exception : split(tags["except"], ';')) {
            is_excepted = is_excepted || trim(exception) == mode;
        }
    }
    const bool is_only_for_some = std::ranges::any_of(
        tags.all, [](const OsmTags::Tag& tag) { return tag.first.starts_with("restriction:"); });
    if (!is_addressed || is_excepted || (tags["restriction"].empty() && is_only_for_some)) {
        return std::nullopt;
    }
    return tags["restriction"];
}

}  // namespace

void OsmRestrictions::add_relation(const OsmObject& relation) {
    const std::string_view type = relation.tags["type"];
    if (type != "restriction" && !type.starts_with("restriction:")) return;
    const OsmTags tags = with_conditions_applied(relation.tags);
    const std::optional<std::string_view> value = restriction_for(tags, profile_);
    if (!value || !has_hours_that_count(tags) || value->ends_with("_on_red") ||
        is_one_of(*value, "none give_way stop")) {
        return;
    }
    Relation own{relation.id, value->starts_with("only_")};
    for (const OsmMember& member : relation.members) {
        const bool is_way = member.type == OsmType::way;
        if (member.role == "via") (is_way ? own.via_ways : own.via_nodes).push_back(member.id);
        if (member.role == "from" && is_way) own.from.push_back(member.id);
        if (member.role == "to" && is_way) own.to.push_back(member.id);
    }
    const bool has_its_members = !own.from.empty() &&
                                 (own.from.size() == 1 || *value == "no_entry") &&
                                 !own.to.empty() && (own.to.size() == 1 || *value == "no_exit") &&
                                 own.via_nodes.size() == (own.via_ways.empty() ? 1 : 0);
    if (!has_its_members || (!own.is_mandatory && !value->starts_with("no_"))) {
        return malformed_.push_back(relation.id);
    }
    for (const auto* ways : {&own.from, &own.via_ways, &own.to}) {
        for (const OsmId way : *ways) ways_.try_emplace(way);
    }
    relations_.push_back(std::move(own));
}

void OsmRestrictions::add_way(OsmId way) {
    if (const auto found = ways_.find(way); found != ways_.end()) found->second.is_in_file = true;
}

void OsmRestrictions::add_piece(OsmId way, const Piece& piece) {
    if (const auto found = ways_.find(way); found != ways_.end()) {
        found->second.pieces.push_back(piece);
    }
}

/// The step along the way that arrives at the node, or leaves it. The way should end there. If it
/// goes on, that is only good enough where a one-way rule leaves no doubt.
std::optional<OsmRestrictions::Step> OsmRestrictions::step_at(OsmId way, OsmId node,
                                                              bool arrives) const {
    std::vector<Step> steps;
    for (const Piece& piece : ways_.at(way).pieces) {
        if ((arrives ? piece.last_node : piece.first_node) == node) {
            steps.push_back({{piece.number, false}, piece.is_open[0]});
        }
        if ((arrives ? piece.first_node : piece.last_node) == node) {
            steps.push_back({{piece.number, true}, piece.is_open[1]});
        }
    }
    if (steps.size() > 1) std::erase_if(steps, [](const Step& step) { return !step.is_open; });
    return steps.size() == 1 ? std::optional(steps.front()) : std::nullopt;
}

/// Goes from end to end along each of the ways, in whatever order they connect.
std::optional<OsmRestrictions::Via> OsmRestrictions::follow(std::vector<OsmId> ways,
                                                            OsmId start) const {
    Via via{start, start};
    while (!ways.empty()) {
        const auto next = std::ranges::find_if(ways, [&](OsmId way) {
            const std::vector<Piece>& pieces = ways_.at(way).pieces;
            return pieces.front().first_node == via.end || pieces.back().last_node == via.end;
        });
        if (next == ways.end()) return std::nullopt;
        std::vector<Piece> pieces = ways_.at(*next).pieces;
        ways.erase(next);
        const bool is_backward = pieces.front().first_node != via.end;
        if (is_backward) std::ranges::reverse(pieces);
        for (const Piece& piece : pieces) {
            if ((is_backward ? piece.last_node : piece.first_node) != via.end) return std::nullopt;
            via.end = is_backward ? piece.first_node : piece.last_node;
            via.steps.push_back({{piece.number, is_backward}, piece.is_open[is_backward ? 1 : 0]});
        }
    }
    return via;
}

std::vector<OsmRestrictions::Via> OsmRestrictions::vias_of(const Relation& relation,
                                                           OsmId from) const {
    if (relation.via_ways.empty())
        return {{relation.via_nodes.front(), relation.via_nodes.front()}};
    std::vector<Via> vias;
    for (const Piece& piece : ways_.at(from).pieces) {
        for (const OsmId start : {piece.last_node, piece.first_node}) {
            if (auto via = follow(relation.via_ways, start)) vias.push_back(std::move(*via));
        }
    }
    return vias;
}

/// Returns false if the relation is broken.
bool OsmRestrictions::add_path(const Relation& relation, OsmId from, OsmId to,
                               std::vector<TurnRestriction>& restrictions) const {
    std::vector<OsmId> members = relation.via_ways;
    members.insert(members.end(), {from, to});
    if (!std::ranges::all_of(members, [this](OsmId way) { return ways_.at(way).is_in_file; })) {
        return false;
    }
    const auto is_unusable = [this](OsmId way) { return ways_.at(way).pieces.empty(); };
    if (is_unusable(from)) return true;
    // To obey an order to go where one may not would leave no way on at all.
    if (std::ranges::any_of(members, is_unusable)) return !relation.is_mandatory;
    for (Via& via : vias_of(relation, from)) {
        const std::optional<Step> first = step_at(from, via.start, true);
        const std::optional<Step> last = step_at(to, via.end, false);
        if (!first || !last) continue;
        if (!first->is_open) return true;
        via.steps.push_back(*last);
        if (!std::ranges::all_of(via.steps, &Step::is_open)) return !relation.is_mandatory;
        restrictions.push_back({{first->step}, relation.is_mandatory});
        for (const Step& step : via.steps) restrictions.back().path.push_back(step.step);
        return true;
    }
    return false;
}

OsmRestrictions::Resolved OsmRestrictions::resolve() const {
    Resolved resolved{{}, malformed_};
    for (const Relation& relation : relations_) {
        bool is_sound = true;
        for (const OsmId from : relation.from) {
            for (const OsmId to : relation.to) {
                is_sound = add_path(relation, from, to, resolved.restrictions) && is_sound;
            }
        }
        if (!is_sound) resolved.broken.push_back(relation.id);
    }
    std::ranges::sort(resolved.broken);
    return resolved;
}

}  // namespace vicinity::datasets

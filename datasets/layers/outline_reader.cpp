#include "datasets/layers/outline_reader.h"

namespace vicinity::datasets {
namespace {

DrawnFeature drawn_way(const OsmObject& way) {
    return {{OsmType::way, way}, {{way.id}, {}, is_an_area(way.tags)}};
}

}  // namespace

bool is_way_or_multipolygon(OsmType type, const OsmObject& object) {
    return type == OsmType::way || object.tags["type"] == "multipolygon";
}

std::vector<DrawnFeature> OutlineReader::read_relations() {
    std::vector<DrawnFeature> relations;
    files_.for_each(OsmType::relation, [&](const OsmObject& relation) {
        if (!is_wanted_(OsmType::relation, relation)) return;
        OsmOutline outline;
        for (const OsmMember& member : relation.members) {
            if (member.type != OsmType::way || member.role == "subarea") continue;
            ways_[member.id];
            outline.ways.push_back(member.id);
            if (member.role == "inner") outline.inner_ways.push_back(member.id);
        }
        relations.push_back({{OsmType::relation, relation}, std::move(outline)});
    });
    return relations;
}

void OutlineReader::read_ways(const std::function<void(const OsmObject&)>& visit_wanted) {
    files_.for_each(OsmType::way, [&](const OsmObject& way) {
        const bool is_wanted = is_wanted_(OsmType::way, way);
        const bool is_member = ways_.contains(way.id);
        if (is_member) ways_[way.id] = way.nodes;
        if (is_wanted || is_member) nodes_.want(way);
        if (is_wanted && visit_wanted) visit_wanted(way);
    });
    nodes_.seal();
}

std::vector<DrawnFeature> OutlineReader::collect() {
    std::vector<DrawnFeature> relations = read_relations();
    std::vector<DrawnFeature> drawn;
    read_ways([&](const OsmObject& way) {
        ways_[way.id] = way.nodes;
        drawn.push_back(drawn_way(way));
    });
    std::ranges::move(relations, std::back_inserter(drawn));
    return drawn;
}

void OutlineReader::read_nodes(const NodeVisitor& visit) {
    files_.for_each(OsmType::node, [&](const OsmObject& node) {
        const bool is_on_outline = nodes_.set(node);
        if (visit) visit(node, is_on_outline);
    });
}

void OutlineReader::stream(const NodeVisitor& visit_node,
                           const std::function<void(const DrawnFeature&)>& visit) {
    const std::vector<DrawnFeature> relations = read_relations();
    read_ways({});
    read_nodes(visit_node);
    files_.for_each(OsmType::way, [&](const OsmObject& way) {
        if (!is_wanted_(OsmType::way, way)) return;
        const bool is_temporary = ways_.try_emplace(way.id, way.nodes).second;
        visit(drawn_way(way));
        if (is_temporary) ways_.erase(way.id);
    });
    for (const DrawnFeature& relation : relations) visit(relation);
}

}  // namespace vicinity::datasets

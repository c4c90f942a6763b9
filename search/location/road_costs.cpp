#include "search/location/road_costs.h"

#include <tuple>

namespace vicinity::search {
namespace {

using index::Direction;

constexpr auto edge_of = [](const auto& site) { return site.position.edge; };

}  // namespace

RoadCosts::RoadCosts(const LocationQuery& query, SnappedCriteria snapped, SearchContext context)
    : query_(query), network_(snapped.front()->network()) {
    for (std::size_t i = 0; i < snapped.size(); ++i) {
        labelings_.push_back(search_from_sites(query.criteria[i], *snapped[i], context));
    }
}

// A multi-source Dijkstra search that keeps each vertex's Pareto-optimal labels in (value, scale).
// Going back along a path adds scale * length to a value, so a label is of no use if another has
// neither a higher value nor a higher scale.
//
// Invariant: labels are settled in order of value, so a vertex's labels have strictly falling
// scales. The search ends because a vertex takes at most one label for each distinct scale.
RoadCosts::Labeling RoadCosts::search_from_sites(const Criterion& criterion,
                                                 const index::SnappedRows& snapped,
                                                 SearchContext context) const {
    struct QueueEntry {
        std::tuple<double, double, RowId> key;
        Cost cost;
        VertexId vertex;
        std::uint32_t site;
    };
    Labeling labeling{std::vector(network_.vertex_count(), none)};
    MinHeap<QueueEntry> queue;
    const auto is_undominated = [&](VertexId vertex, std::uint32_t site) {
        const std::uint32_t label = labeling.first_label[vertex.value];
        return label == none ||
               criterion.scale(site) < criterion.scale(labeling.labels[label].site);
    };
    const auto relax = [&](VertexId vertex, Cost cost, std::uint32_t site) {
        if (!cost.is_finite() || !is_undominated(vertex, site)) return;
        const double value = criterion.value(site, network_.to_units(cost));
        queue.push({{value, criterion.scale(site), criterion.id(site)}, cost, vertex, site});
    };
    for (std::uint32_t site = 0; site < criterion.size(); ++site) {
        const index::SnappedPoint& point = snapped.snapped_point(criterion.slots[site]);
        if (!point.is_on_network()) continue;
        if (!point.position().is_vertex()) labeling.sites.push_back({point.position(), site});
        for (const index::PartialEdge partial :
             network_.partial_edges(point.position(), Direction::reverse)) {
            relax(partial.vertex, partial.cost, site);
        }
    }
    std::ranges::sort(labeling.sites, {}, edge_of);
    while (!queue.empty()) {
        context.cancellation.poll();
        const QueueEntry entry = queue.pop();
        if (!is_undominated(entry.vertex, entry.site)) continue;
        ++context.stats.vertices;
        std::uint32_t& first = labeling.first_label[entry.vertex.value];
        labeling.labels.push_back({entry.cost, entry.site, first});
        first = checked_count(labeling.labels.size() - 1);
        for (const auto& arc : network_.arcs(entry.vertex, Direction::reverse)) {
            relax(arc.head, entry.cost + arc.cost, entry.site);
        }
    }
    return labeling;
}

Assignment RoadCosts::best_site(std::size_t criterion, index::EdgePosition position) const {
    const Criterion& sites = query_.criteria[criterion];
    const Labeling& labeling = labelings_[criterion];
    Assignment best;
    double min_value = infinity;
    const auto consider = [&](std::uint32_t site, Cost cost) {
        if (!cost.is_finite()) return;
        const double value = sites.value(site, network_.to_units(cost));
        if (value < min_value || (value == min_value && sites.id(site) < sites.id(best.site))) {
            min_value = value;
            best = {site, network_.to_units(cost)};
        }
    };
    for (const index::PartialEdge partial : network_.partial_edges(position, Direction::forward)) {
        for (auto i = labeling.first_label[partial.vertex.value]; i != none;
             i = labeling.labels[i].next) {
            consider(labeling.labels[i].site, partial.cost + labeling.labels[i].cost);
        }
    }
    if (position.is_vertex()) return best;
    for (const SiteOnEdge& near :
         std::ranges::equal_range(labeling.sites, position.edge, {}, edge_of)) {
        consider(near.site, network_.cost_along_edge(position, near.position, Direction::forward));
    }
    return best;
}

double RoadCosts::cost(index::EdgePosition position) const {
    double sum = 0;
    for (std::size_t i = 0; i < labelings_.size(); ++i) {
        const Assignment best = best_site(i, position);
        sum += query_.criteria[i].weight * query_.criteria[i].value(best.site, best.distance);
    }
    return sum;
}

Location RoadCosts::location(index::EdgePosition position, Point point) const {
    Location location{point, cost(position)};
    location.lower_bound = location.cost;
    for (std::size_t i = 0; i < labelings_.size(); ++i) {
        location.assignments.push_back(best_site(i, position));
    }
    return location;
}

std::vector<index::EdgePosition> RoadCosts::site_positions() const {
    std::vector<index::EdgePosition> positions;
    for (const Labeling& labeling : labelings_) {
        for (const SiteOnEdge& site : labeling.sites) positions.push_back(site.position);
    }
    return positions;
}

}  // namespace vicinity::search

#include "search/location/road_costs.h"

#include <tuple>

namespace vicinity::search {

using index::Direction;

RoadCosts::RoadCosts(const LocationQuery& query, SnappedCriteria snapped, SearchContext context)
    : query_(query), network_(snapped.front()->network()) {
    for (std::size_t i = 0; i < snapped.size(); ++i) {
        labelings_.push_back(search_from_sites(query.criteria[i], *snapped[i], context));
    }
}

// A multi-source Dijkstra search that keeps each node's Pareto-optimal labels in (value, scale).
// Going back along a path adds scale * length to a value, so a label is of no use if another has
// neither a higher value nor a higher scale.
//
// Invariant: labels are settled in order of value, so a node's labels have strictly falling
// scales. The search ends because a node takes at most one label for each distinct scale.
RoadCosts::Labeling RoadCosts::search_from_sites(const Criterion& criterion,
                                                 const index::SnappedRows& snapped,
                                                 SearchContext context) const {
    struct QueueEntry {
        std::tuple<double, double, RowId> key;
        Cost cost;
        NodeId node;
        std::uint32_t site;
    };
    Labeling labeling{std::vector(network_.node_count(), none)};
    MinHeap<QueueEntry> queue;
    const auto is_undominated = [&](NodeId node, std::uint32_t site) {
        const std::uint32_t label = labeling.first_label[node.value];
        return label == none ||
               criterion.scale(site) < criterion.scale(labeling.labels[label].site);
    };
    const auto relax = [&](NodeId node, Cost cost, std::uint32_t site) {
        if (!is_undominated(node, site)) return;
        const double value = criterion.value(site, network_.to_units(cost));
        queue.push({{value, criterion.scale(site), criterion.id(site)}, cost, node, site});
    };
    for (std::uint32_t site = 0; site < criterion.size(); ++site) {
        const Slot slot = criterion.slots[site];
        if (!snapped.is_on_network(slot)) continue;
        if (criterion.shape(site)) labeling.shapes.push_back(site);
        snapped.for_each_end(slot, [&](const index::TripEnd& end) {
            network_.for_each_vertex_beside(end.position, [&](VertexId vertex) {
                labeling.sites.push_back({vertex, end, site});
            });
            network_.for_each_link(end, Direction::reverse, [&](const index::Link& link) {
                relax(link.node, link.cost, site);
            });
        });
    }
    labeling.shape_boxes =
        PackedRTree::build(labeling.shapes.size(), [&](std::size_t item, BoundingBox& bounds) {
            bounds.add(criterion.shape(labeling.shapes[item]).value().bounds());
        });
    labeling.shape_tree = PackedRTree(labeling.shape_boxes, labeling.shapes.size());
    std::ranges::sort(labeling.sites, {}, &SiteBeside::vertex);
    while (!queue.empty()) {
        context.cancellation.poll();
        const QueueEntry entry = queue.pop();
        if (!is_undominated(entry.node, entry.site)) continue;
        ++context.stats.vertices;
        std::uint32_t& first = labeling.first_label[entry.node.value];
        labeling.labels.push_back({entry.cost, entry.site, first});
        first = checked_count(labeling.labels.size() - 1);
        network_.for_each_arc(entry.node, Direction::reverse, [&](const auto& arc) {
            relax(arc.head, entry.cost + arc.cost, entry.site);
        });
    }
    return labeling;
}

std::optional<index::ShapeContact> RoadCosts::contact_at(const index::TripEnd& start) const {
    const auto has_shapes = [](const Labeling& labeling) { return !labeling.shapes.empty(); };
    if (std::ranges::none_of(labelings_, has_shapes)) return std::nullopt;
    return index::ShapeContact(network_.geometry(), start);
}

Assignment RoadCosts::best_site(std::size_t criterion, const index::TripEnd& start,
                                const std::optional<index::ShapeContact>& contact) const {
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
    network_.for_each_link(start, Direction::forward, [&](const index::Link& link) {
        for (auto i = labeling.first_label[link.node.value]; i != none;
             i = labeling.labels[i].next) {
            consider(labeling.labels[i].site, link.cost + labeling.labels[i].cost);
        }
    });
    for (const SiteBeside& near :
         std::ranges::equal_range(labeling.sites, network_.geometry().vertex_beside(start.position),
                                  {}, &SiteBeside::vertex)) {
        consider(near.site, network_.direct_trip(start, near.end).cost);
    }
    if (!contact || labeling.shapes.empty()) return best;
    labeling.shape_tree.search(contact->centre(), contact->radius() * contact->radius(),
                               [&](std::uint32_t item) {
                                   const std::uint32_t site = labeling.shapes[item];
                                   consider(site, contact->cost(sites.shape(site).value()));
                               });
    return best;
}

double RoadCosts::cost(const index::TripEnd& start) const {
    const auto contact = contact_at(start);
    double sum = 0;
    for (std::size_t i = 0; i < labelings_.size(); ++i) {
        const Assignment best = best_site(i, start, contact);
        sum += query_.criteria[i].weight * query_.criteria[i].value(best.site, best.distance);
    }
    return sum;
}

Location RoadCosts::location(const index::TripEnd& start) const {
    Location location{start.point, cost(start)};
    location.lower_bound = location.cost;
    const auto contact = contact_at(start);
    for (std::size_t i = 0; i < labelings_.size(); ++i) {
        location.assignments.push_back(best_site(i, start, contact));
    }
    return location;
}

std::vector<index::EdgePosition> RoadCosts::site_positions(Cancellation& cancellation) const {
    std::vector<index::EdgePosition> positions;
    for (std::size_t i = 0; i < labelings_.size(); ++i) {
        for (const std::uint32_t site : labelings_[i].shapes) {
            const Shape shape = query_.criteria[i].shape(site).value();
            for (const auto& crossing :
                 index::find_motorway_crossings(shape, network_.geometry(), cancellation)) {
                positions.push_back(crossing.position());
            }
        }
        for (const auto& [vertex, end, site] : labelings_[i].sites) {
            if (!end.position.is_vertex() &&
                vertex == network_.geometry().vertex_beside(end.position)) {
                positions.push_back(end.position);
            }
        }
    }
    return positions;
}

}  // namespace vicinity::search

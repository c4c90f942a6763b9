#include "index/network/metric.h"

namespace vicinity::index {
namespace {

double ticks_in(Cost cost) {
    return cost.is_finite() ? static_cast<double>(cost.ticks) : infinity;
}

double zero_if_closed(double ticks) {
    return ticks == infinity ? 0 : ticks;
}

}  // namespace

Error costs_too_high(double total) {
    return Error(ErrorCode::invalid_argument,
                 "the network's costs add up to {:g}, and the limit is 4.5e15", total)
        .with_hint("close a direction with a NULL cost, not with a huge one");
}

Metric::Metric(const RoadGeometry& geometry, const SearchGraph& graph)
    : geometry_(geometry),
      graph_(graph),
      edge_costs_(2 * std::size_t{geometry.edge_count()}),
      arcs_(graph.loaded_arcs()),
      min_ticks_per_distance_(geometry.ends_meet() ? infinity : 0) {
    for (DirectedEdge way; way.value < 2 * geometry.edge_count(); ++way.value) {
        edge_costs_.edit(way.value) = geometry.loaded_cost(way);
        total_ticks_ += zero_if_closed(ticks_in(cost(way)));
        lower_bound_by(way);
    }
    if (min_ticks_per_distance_ == infinity) min_ticks_per_distance_ = 0;
}

void Metric::lower_bound_by(DirectedEdge way) {
    if (const double length = geometry_.length(way.edge()); length > 0) {
        min_ticks_per_distance_ = std::min(min_ticks_per_distance_, ticks_in(cost(way)) / length);
    }
}

double Metric::ticks_of(const CostChange& change) const {
    if (!change.cost) return ticks_in(geometry_.loaded_cost(change.edge));
    if (*change.cost == infinity) return infinity;
    if (*change.cost > 0x1p52) throw costs_too_high(*change.cost);
    return std::max(*change.cost > 0 ? 1.0 : 0.0,
                    std::round(*change.cost * geometry_.ticks_per_unit()));
}

Cost Metric::cost_of(const SearchGraph::Arc& loaded) const {
    Cost delay = loaded.cost - geometry_.loaded_cost(loaded.edge);
    if (is_rescaled()) delay = round_to_cost(ticks_in(delay) / coarsening_);
    return std::min(delay + cost(loaded.edge), Cost::infinite());
}

void Metric::update_arcs(NodeId node, Direction direction) {
    std::ranges::transform(graph_.loaded_arcs(node, direction),
                           arcs_[static_cast<std::size_t>(direction)].edit(node.value).begin(),
                           [this](const SearchGraph::Arc& arc) {
                               return SearchGraph::Arc{cost_of(arc), arc.head, arc.edge};
                           });
}

void Metric::set_cost(DirectedEdge way, double loaded_ticks) {
    edge_costs_.edit(way.value) = round_to_cost(loaded_ticks / coarsening_);
    lower_bound_by(way);
}

Metric Metric::with(std::span<const CostChange> changes) const {
    VICINITY_ASSERT(!is_rescaled());
    Metric next(*this);
    for (const CostChange& change : changes) {
        VICINITY_ASSERT(geometry_.loaded_cost(change.edge).is_finite());
        const double loaded = ticks_in(geometry_.loaded_cost(change.edge));
        const double before = ticks_in(cost(change.edge));
        const double after = ticks_of(change);
        next.total_ticks_ += zero_if_closed(after) - zero_if_closed(before);
        if (after != loaded) ++next.changed_count_;
        if (before != loaded) --next.changed_count_;
    }
    const double total_units = next.total_ticks_ / geometry_.ticks_per_unit();
    if (total_units > 0x1p52) throw costs_too_high(total_units);
    while (next.total_ticks_ / next.coarsening_ > 0x1p53) next.coarsening_ *= 10;
    for (DirectedEdge way; next.is_rescaled() && way.value < 2 * geometry_.edge_count();
         ++way.value) {
        next.set_cost(way, ticks_in(cost(way)));
    }
    for (const CostChange& change : changes) next.set_cost(change.edge, ticks_of(change));

    // A change has a few nodes to look at, so with many it is quicker to take every node once.
    if (next.is_rescaled() || 4 * changes.size() > graph_.node_count()) {
        for (NodeId node; node.value < graph_.node_count(); ++node.value) {
            for (const Direction direction : both_directions) next.update_arcs(node, direction);
        }
        return next;
    }
    for (const CostChange& change : changes) {
        for_each_arc_along(change.edge, [&next](NodeId tail, NodeId head) {
            next.update_arcs(tail, Direction::forward);
            next.update_arcs(head, Direction::reverse);
        });
    }
    return next;
}

}  // namespace vicinity::index

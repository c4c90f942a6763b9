#include <queue>

#include "search/location/allowed_area.h"
#include "search/location/road_costs.h"
#include "search/location/site_tree.h"

namespace vicinity::search {
namespace {

/// Takes the candidates in order of cost and id, skipping those that are not allowed.
/// `cost_of(slot, limit)` may give infinity for a cost above the limit.
std::vector<Location> choose(const LocationQuery& query, const Candidates& candidates,
                             SearchContext context, const auto& cost_of, const auto& location_of) {
    struct Costed {
        std::pair<double, RowId> key;
        Slot slot;
    };
    AllowedArea area(query);
    MinHeap<Costed> costed;
    // Without APART, nothing that costs more than the best `count` so far can be an answer.
    const bool is_plain_top = query.apart == 0 || query.count == 1;
    std::priority_queue<double> best;
    for (const Slot slot : candidates.slots) {
        context.cancellation.poll();
        if (!area.in_region(candidates.table.point(slot))) continue;
        ++context.stats.rows;
        const double cost = cost_of(slot, best.size() == query.count ? best.top() : infinity);
        if (cost == infinity) continue;
        costed.push({{cost, candidates.table.id(slot)}, slot});
        if (is_plain_top) best.push(cost);
        if (best.size() > query.count) best.pop();
    }
    std::vector<Location> locations;
    while (!costed.empty() && locations.size() < query.count) {
        context.cancellation.poll();
        const Slot slot = costed.pop().slot;
        if (!area.is_apart(candidates.table.vector(slot))) continue;
        area.keep_away_from(candidates.table.point(slot));
        locations.push_back(location_of(slot));
        locations.back().among = slot;
    }
    return locations;
}

}  // namespace

std::vector<Location> locate_among(const LocationQuery& query, const Candidates& candidates,
                                   SearchContext context) {
    const std::vector<SiteTree> trees = make_site_trees(query);
    // The candidates come in Hilbert order, so the previous one's sites are good guesses.
    Location last;
    const auto evaluate_at = [&](Slot slot, double limit) -> const Location& {
        last.point = candidates.table.point(slot);
        evaluate(query, trees, last, limit);
        return last;
    };
    return choose(
        query, candidates, context,
        [&](Slot slot, double limit) { return evaluate_at(slot, limit).cost; },
        [&](Slot slot) { return evaluate_at(slot, infinity); });
}

std::vector<Location> locate_among_on_roads(const LocationQuery& query, SnappedCriteria snapped,
                                            const Candidates& candidates,
                                            const index::SnappedRows& snapped_candidates,
                                            SearchContext context) {
    const RoadCosts costs(query, snapped, context);
    const auto start_at = [&](Slot slot) {
        index::TripEnd start = snapped_candidates.point_end(slot);
        start.point = candidates.table.point(slot);
        return start;
    };
    return choose(
        query, candidates, context,
        [&](Slot slot, double /*limit*/) {
            return snapped_candidates.snapped_point(slot).is_on_network()
                       ? costs.cost(start_at(slot))
                       : infinity;
        },
        [&](Slot slot) { return costs.location(start_at(slot)); });
}

}  // namespace vicinity::search

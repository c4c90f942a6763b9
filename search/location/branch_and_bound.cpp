#include "core/base/assert.h"
#include "search/location/box_search.h"
#include "search/location/candidate_filter.h"

namespace vicinity::search {

// Iterative deepening on a budget for the cost. Each round searches only the sites that the
// candidate filter keeps for the budget, and yields answers until one costs more than that.
//
// An answer within the budget is right for the whole query, and so is its lower bound: every point
// either has the same cost in both queries, or costs more than the budget.
//
// It ends because each round raises the budget in one of three ways: far enough to cover a point
// that is already known, which yields the next answer; by tripling the filter's radii; or to
// infinity, once the filter keeps more than a third of the sites. An infinite budget keeps them
// all, and no answer exceeds it.
std::vector<Location> locate_by_bounds(const LocationQuery& query, SearchContext context) {
    std::vector<Location> locations;
    if (query.inside && query.inside->empty()) return locations;
    AllowedArea area(query);
    const CandidateFilter filter(query);
    // A little more than the cost of a point that was found but was over the budget. The next
    // answer costs no more than that point, so the search can prune from its start.
    double ceiling = infinity;
    for (double budget = filter.first_budget();;) {
        const auto reduced =
            budget < infinity ? filter.within(budget, context.cancellation) : std::nullopt;
        if (reduced || budget == infinity) {
            const LocationQuery& part = reduced ? reduced->query : query;
            const std::vector<SiteTree> trees = make_site_trees(part);
            for (;;) {
                auto location = search_boxes(part, trees, area, ceiling, context);
                // The ceiling is only a hint: this reduced query may lack the sites that gave it.
                if (std::exchange(ceiling, infinity) < infinity && !location) {
                    location = search_boxes(part, trees, area, infinity, context);
                }
                if (!location) return locations;
                if (location->cost > budget) {
                    // The search prunes what is within the tolerance of its ceiling, which must not
                    // include this point. The further 0.1% is a free choice.
                    ceiling = location->cost * (1.001 + query.tolerance);
                    break;
                }
                for (std::size_t i = 0; reduced && i < trees.size(); ++i) {
                    location->assignments[i].site =
                        reduced->sites[i][location->assignments[i].site];
                }
                area.keep_away_from(location->point);
                locations.push_back(std::move(*location));
                if (locations.size() == query.count) return locations;
            }
        }
        // The ceiling is budget enough for the next answer. Later ones will need more, and 20% is a
        // free choice between more rounds and more sites in each.
        const double enough = locations.size() + 1 == query.count ? ceiling : 1.2 * ceiling;
        const double next_budget = std::min(filter.raise(budget, reduced), enough);
        VICINITY_ASSERT(next_budget > budget);
        budget = next_budget;
    }
}

}  // namespace vicinity::search

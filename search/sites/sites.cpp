// Swap search finds a solution on the shortlists, and branching proves it. Whenever either prefers
// a solution whose cost the lists understate, they are extended and it starts again. That ends
// because the lists only grow. Every bound on the way holds for the whole problem.
#include "search/sites/sites.h"

#include "search/sites/median_proof.h"
#include "search/sites/shortlists.h"
#include "search/sites/swap_search.h"

namespace vicinity::search {
namespace {

/// If k sites share m candidates evenly, a demand's nearest open site is about its (m / k)th
/// candidate. The factor and the floor leave room for uneven shares, and affect only speed.
std::size_t first_length(const SitesQuery& query) {
    const std::size_t candidates = query.candidates.size();
    return std::min(candidates, 4 * candidates / query.count + 24);
}

/// A site is cut off if less than this share of the demands have a way to it. A free choice.
constexpr double cut_off_share = 0.1;

void require_demand(const Shortlists& lists) {
    if (lists.problem().demand_count() > 0) return;
    throw Error(ErrorCode::invalid_argument,
                "there is no demand to serve: no row that has any weight can reach a site");
}

/// Measures the solution's true cost, whatever the lists say. `bound` counts the penalties.
BestSites describe(const SitesQuery& query, const Shortlists& lists, SiteSet solution, double bound,
                   Parallel parallel, SearchStats& stats) {
    BestSites best{std::move(solution), std::vector<double>(query.count)};
    std::ranges::sort(best.sites);
    MatrixSide open{query.candidates.table, query.candidates.snapped};
    for (const std::uint32_t site : best.sites) open.slots.push_back(query.candidates.slots[site]);
    const std::vector<std::uint32_t> demands = numbers_below(query.demands.size());
    std::vector<MedianProblem::Offer> nearest(demands.size(), {infinity});
    std::vector<std::atomic<std::size_t>> arrivals(query.count);
    std::vector<std::atomic<bool>> is_needed(query.count);
    const auto take = [&](const MatrixRow& row, std::size_t /*worker*/) {
        if (row.distances.empty()) return;
        const auto least = std::ranges::min_element(row.distances);
        nearest[row.origin] = {*least, row.destinations[least - row.distances.begin()]};
        if (query.covering || !open.snapped) return;
        for (const std::uint32_t site : row.destinations) ++arrivals[site];
        if (row.destinations.size() == 1 && lists.to_existing(row.origin) == infinity) {
            is_needed[row.destinations.front()] = true;
        }
    };
    query.make_matrix({query.demands, open, query.covering.value_or(infinity)})
        ->for_each_row(demands, parallel, stats, take);

    for (const std::uint32_t demand : demands) {
        const double weight = query.weights[demand];
        const double distance = std::min(nearest[demand].cost, lists.to_existing(demand));
        if (distance < lists.to_existing(demand)) best.served[nearest[demand].site] += weight;
        if (!lists.is_reachable(demand)) {
            ++best.unreachable;
        } else if (query.covering) {
            best.cost += distance > *query.covering ? weight : 0;
        } else if (distance == infinity) {
            ++best.unreached;
        } else {
            best.cost += weight * distance;
        }
    }
    for (std::size_t i = 0; i < query.count; ++i) {
        if (is_needed[i] && cut_off_share * static_cast<double>(demands.size()) >
                                static_cast<double>(arrivals[i])) {
            best.cut_off.push_back(best.sites[i]);
        }
    }
    best.lower_bound = std::clamp(bound - lists.penalty_of(best.sites).value_or(0), 0.0, best.cost);
    return best;
}

}  // namespace

BestSites choose_sites_by_bounds(const SitesQuery& query, Parallel parallel, SearchStats& stats) {
    Shortlists lists(query, first_length(query), parallel, stats);
    require_demand(lists);
    const MedianProblem& problem = lists.problem();
    const ProofSettings settings{query.tolerance, query.deadline,
                                 [&lists](const SiteSet& set) { return lists.penalty_of(set); }};
    SiteSet best;  // Its cost is never understated.
    const auto adopt = [&](const SiteSet& found) {
        lists.extend(found);
        if (best.empty() || problem.cost_of(found) < problem.cost_of(best)) best = found;
    };
    double bound = 0;
    for (;;) {
        const SiteSet found =
            improve_by_swaps(problem, best, query.deadline, parallel.cancellation);
        const bool is_understated = !lists.penalty_of(found);
        adopt(found);
        if (is_understated && !query.deadline.has_passed()) continue;
        Proof proof = prove_by_branching(problem, best, settings, parallel, stats);
        bound = std::max(bound, proof.lower_bound);
        best = std::move(proof.best);
        if (proof.understated) {
            adopt(*proof.understated);
            continue;
        }
        BestSites result = describe(query, lists, std::move(best), bound, parallel, stats);
        result.is_proved = proof.is_complete;
        return result;
    }
}

BestSites choose_sites_by_scan(const SitesQuery& query, Parallel parallel, SearchStats& stats) {
    const Shortlists lists(query, query.candidates.size(), parallel, stats);
    require_demand(lists);
    BestSites result =
        describe(query, lists, best_of_all_subsets(lists.problem(), parallel.cancellation),
                 infinity, parallel, stats);
    result.is_proved = true;
    return result;
}

}  // namespace vicinity::search

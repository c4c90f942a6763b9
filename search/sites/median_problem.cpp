#include "search/sites/median_problem.h"

#include <algorithm>
#include <limits>

namespace vicinity::search {
namespace {

double cost_of_demand(const MedianProblem& problem, std::uint32_t demand,
                      const std::vector<std::uint8_t>& is_open) {
    for (const MedianProblem::Offer& offer : problem.offers[demand]) {
        if (is_open[offer.site] != 0) return offer.cost;
    }
    return problem.caps[demand];
}

}  // namespace

std::vector<std::uint8_t> MedianProblem::flags_of(const SiteSet& set) const {
    std::vector<std::uint8_t> flags(site_bound);
    for (const std::uint32_t site : set) flags[site] = 1;
    return flags;
}

double MedianProblem::cost_of(const SiteSet& open) const {
    const std::vector<std::uint8_t> is_open = flags_of(open);
    double cost = 0;
    for (std::uint32_t i = 0; i < demand_count(); ++i) cost += cost_of_demand(*this, i, is_open);
    return cost;
}

MedianProblem MedianProblem::restricted(const SiteSet& opened, SiteSet free) const {
    const std::vector<std::uint8_t> is_open = flags_of(opened);
    const std::vector<std::uint8_t> is_free = flags_of(free);
    MedianProblem rest{site_bound, std::move(free), count - opened.size(), {}, caps, weights};
    for (std::uint32_t demand = 0; demand < demand_count(); ++demand) {
        if (!opened.empty()) rest.caps[demand] = cost_of_demand(*this, demand, is_open);
        for (const Offer& offer : offers[demand]) {
            if (offer.cost >= rest.caps[demand]) break;
            if (is_free[offer.site] != 0) rest.offers.elements.push_back(offer);
        }
        rest.offers.end_list();
    }
    return rest;
}

SiteSet best_of_all_subsets(const MedianProblem& problem, Cancellation& cancellation) {
    std::vector<std::uint8_t> is_chosen(problem.sites.size());
    std::fill_n(is_chosen.begin(), problem.count, 1);
    SiteSet best;
    double least = std::numeric_limits<double>::infinity();
    do {
        cancellation.check();
        SiteSet open;
        for (std::size_t i = 0; i < is_chosen.size(); ++i) {
            if (is_chosen[i] != 0) open.push_back(problem.sites[i]);
        }
        if (const double cost = problem.cost_of(open); cost < least) {
            least = cost;
            best = std::move(open);
        }
    } while (std::ranges::prev_permutation(is_chosen).found);
    return best;
}

}  // namespace vicinity::search

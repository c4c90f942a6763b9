#include "search/sites/shortlists.h"

#include <atomic>

namespace vicinity::search {
namespace {

using Offer = MedianProblem::Offer;

/// Each takes 16 bytes, and the search has up to three copies. A free choice.
constexpr std::size_t max_offers = 50'000'000;

void require_room_for(std::size_t offers) {
    if (offers <= max_offers) return;
    throw Error(ErrorCode::too_large,
                "BEST SITES would have to keep over {} distances between demand and candidates",
                max_offers)
        .with_hint("sum the demand over the cells of ST_HexagonGrid, or take fewer candidates");
}

bool is_served(const MedianProblem& problem, std::uint32_t demand,
               const std::vector<std::uint8_t>& is_open) {
    return std::ranges::any_of(problem.offers[demand],
                               [&is_open](const Offer& offer) { return is_open[offer.site] != 0; });
}

}  // namespace

Shortlists::Shortlists(const SitesQuery& query, std::size_t length, Parallel parallel,
                       SearchStats& stats)
    : query_(query),
      parallel_(parallel),
      stats_(stats),
      demands_(query.demands.size(), {.length = length}) {
    problem_.site_bound = query.candidates.size();
    problem_.sites = numbers_below(query.candidates.size());
    problem_.count = query.count;
    if (!query.covering && query.existing.size() == 0) require_room_for(length * demands_.size());
    measure_existing();
    // No candidate matters beyond an existing site.
    const double horizon = std::ranges::max(demands_, {}, &Demand::to_existing).to_existing;
    matrix_ =
        query.make_matrix({query.demands, query.candidates, query.covering.value_or(horizon)});
    measure(numbers_below(query.demands.size()), {});
    if (query.covering) find_reachable();
    for (std::uint32_t demand = 0; demand < demands_.size(); ++demand) {
        if (demands_[demand].is_reachable && query.weights[demand] > 0) members_.push_back(demand);
    }
    make_problem();
}

void Shortlists::measure_existing() {
    if (query_.existing.size() == 0) return;
    const auto take = [this](const MatrixRow& row, std::size_t /*worker*/) {
        if (row.distances.empty()) return;
        demands_[row.origin].to_existing = std::ranges::min(row.distances);
        demands_[row.origin].is_reachable = true;
    };
    query_.make_matrix({query_.demands, query_.existing})
        ->for_each_row(numbers_below(query_.demands.size()), parallel_, stats_, take);
}

/// A demand that no site covers still counts, unless it has no way to any.
void Shortlists::find_reachable() {
    std::vector<std::uint32_t> doubtful;
    for (std::uint32_t demand = 0; demand < demands_.size(); ++demand) {
        if (!query_.demands.snapped) demands_[demand].is_reachable = true;
        if (!demands_[demand].is_reachable) doubtful.push_back(demand);
    }
    if (doubtful.empty()) return;
    const auto take = [this](const MatrixRow& row, std::size_t /*worker*/) {
        demands_[row.origin].is_reachable = !row.distances.empty();
    };
    query_.make_matrix({query_.demands, query_.candidates})
        ->for_each_row(std::move(doubtful), parallel_, stats_, take);
}

void Shortlists::measure(std::vector<std::uint32_t> demands, const SiteSet& wanted) {
    const std::vector<std::uint8_t> is_wanted =
        wanted.empty() ? std::vector<std::uint8_t>() : problem_.flags_of(wanted);
    std::vector<std::vector<Offer>> scratch(parallel_.pool.width());
    std::atomic<std::size_t> kept = 0;
    const auto take = [&](const MatrixRow& row, std::size_t worker) {
        Demand& demand = demands_[row.origin];
        demand.is_reachable = demand.is_reachable || !row.distances.empty();
        if (query_.weights[row.origin] == 0) return;
        if (query_.covering) {
            list_covering(row);
        } else {
            list_nearest(row, is_wanted, scratch[worker]);
        }
        require_room_for(kept += demand.offers.size());
    };
    matrix_->for_each_row(std::move(demands), parallel_, stats_, take);
}

void Shortlists::list_covering(const MatrixRow& row) {
    Demand& demand = demands_[row.origin];
    if (demand.to_existing <= query_.covering.value()) return;
    demand.cap = 1;
    demand.offers.reserve(row.destinations.size());
    for (const std::uint32_t site : row.destinations) demand.offers.push_back({0, site});
}

/// The list takes in at least the nearest of the wanted sites, if there are any.
void Shortlists::list_nearest(const MatrixRow& row, const std::vector<std::uint8_t>& is_wanted,
                              std::vector<Offer>& scratch) {
    Demand& demand = demands_[row.origin];
    double to_wanted = is_wanted.empty() ? -1 : infinity;
    scratch.clear();
    for (std::size_t i = 0; i < row.distances.size(); ++i) {
        const Offer offer{row.distances[i], row.destinations[i]};
        if (offer.cost >= demand.to_existing) continue;
        scratch.push_back(offer);
        demand.farthest = std::max(demand.farthest, offer.cost);
        if (to_wanted > offer.cost && is_wanted[offer.site] != 0) to_wanted = offer.cost;
    }
    demand.length = std::max<std::size_t>(
        demand.length, std::ranges::count_if(
                           scratch, [&](const Offer& offer) { return offer.cost <= to_wanted; }));
    const auto precedes = [](const Offer& a, const Offer& b) {
        return a.cost < b.cost || (a.cost == b.cost && a.site < b.site);
    };
    if (demand.length < scratch.size()) {
        const auto cut = scratch.begin() + static_cast<std::ptrdiff_t>(demand.length);
        std::ranges::nth_element(scratch, cut, precedes);
        demand.kind = Cap::cut_short;
        demand.cap = cut->cost;
        scratch.resize(demand.length);
    } else if (demand.to_existing < infinity) {
        demand.kind = Cap::exact;
        demand.cap = demand.to_existing;
    } else {
        const bool must_reach_one = query_.candidates.size() - scratch.size() < query_.count;
        demand.kind = must_reach_one ? Cap::exact : Cap::penalty;
        demand.cap = demand.farthest;
    }
    std::ranges::sort(scratch, precedes);
    demand.offers = scratch;
}

/// For each unit of weight that is not reached. A difference of 1 in whole weights, or else of a
/// thousandth of the lightest, then costs more than all the distances can. But it is kept low
/// enough that a double still tells those distances apart.
double Shortlists::penalty() const {
    double most = 0;
    double total_weight = 0;
    double step = infinity;
    for (const std::uint32_t member : members_) {
        const Demand& demand = demands_[member];
        const double weight = query_.weights[member];
        most += weight * (demand.to_existing < infinity ? demand.to_existing : demand.farthest);
        total_weight += weight;
        step = std::min(step, weight == std::floor(weight) ? 1 : weight / 1000);
    }
    return most == 0 ? 1 : std::ceil(2 * most / std::max(step, 1e-6 * total_weight));
}

/// A demand that has not been measured again keeps its offers from the problem before.
void Shortlists::make_problem() {
    const double unreached = penalty();
    Lists<Offer> offers;
    std::size_t most = problem_.offers.elements.size();
    for (const Demand& demand : demands_) most += demand.offers.size();
    offers.elements.reserve(most);
    problem_.caps.clear();
    problem_.weights.clear();
    for (std::uint32_t i = 0; i < members_.size(); ++i) {
        Demand& demand = demands_[members_[i]];
        const double weight = query_.weights[members_[i]];
        const double cap = weight * (demand.kind == Cap::penalty ? unreached : demand.cap);
        if (demand.offers.empty() && i < problem_.demand_count()) {
            std::ranges::copy(problem_.offers[i], std::back_inserter(offers.elements));
        }
        for (const auto [distance, site] : std::exchange(demand.offers, {})) {
            if (weight * distance < cap) offers.elements.push_back({weight * distance, site});
        }
        offers.end_list();
        problem_.caps.push_back(cap);
        problem_.weights.push_back(weight);
    }
    require_room_for(offers.elements.size());
    problem_.offers = std::move(offers);
}

std::optional<double> Shortlists::penalty_of(const SiteSet& solution) const {
    const std::vector<std::uint8_t> is_open = problem_.flags_of(solution);
    double sum = 0;
    for (std::uint32_t i = 0; i < members_.size(); ++i) {
        const Cap kind = demands_[members_[i]].kind;
        if (kind == Cap::exact || is_served(problem_, i, is_open)) continue;
        if (kind == Cap::cut_short) return std::nullopt;
        sum += problem_.caps[i];
    }
    return sum;
}

// An open site that ties with the cap is not among the offers, so a round may not be enough. Each
// round doubles the lists that need it, which ends once they are whole.
void Shortlists::extend(const SiteSet& solution) {
    const std::vector<std::uint8_t> is_open = problem_.flags_of(solution);
    while (!penalty_of(solution)) {
        std::vector<std::uint32_t> short_ones;
        for (std::uint32_t i = 0; i < members_.size(); ++i) {
            Demand& demand = demands_[members_[i]];
            if (demand.kind != Cap::cut_short || is_served(problem_, i, is_open)) continue;
            demand.length *= 2;
            short_ones.push_back(members_[i]);
        }
        measure(std::move(short_ones), solution);
        make_problem();
    }
}

}  // namespace vicinity::search

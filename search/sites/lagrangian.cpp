#include "search/sites/lagrangian.h"

#include <algorithm>

namespace vicinity::search {
namespace {

// The bounds on the share of the direction that is the latest subgradient, and how the step changes
// after a success and after a failure. They were tuned on OR-Library's problems and on cities.
constexpr double least_newest = 0.05;
constexpr double most_newest = 0.3;
constexpr double first_step = 0.3;
constexpr double longest_step = 2;
constexpr double step_growth = 1.3;
constexpr double step_decay = 0.95;

/// The demands are divided into runs by the problem's size alone, so that sums are rounded alike on
/// every machine. A run must outweigh the waking of a thread.
constexpr std::size_t offers_in_run = 200'000;
constexpr std::size_t max_runs = 16;

}  // namespace

Lagrangian::Lagrangian(const MedianProblem& problem, std::vector<double> prices, Parallel parallel)
    : problem_(problem),
      parallel_(parallel),
      present_{std::move(prices), 0, std::vector<double>(problem.site_bound), problem.sites},
      shares_(problem.site_bound),
      subgradient_(problem.demand_count()),
      scales_(problem.demand_count()),
      step_(first_step),
      partial_savings_(std::min(problem.offers.elements.size() / offers_in_run + 1, max_runs),
                       std::vector<double>(problem.site_bound)),
      is_chosen_(problem.site_bound) {
    evaluate();
    best_ = present_;
    direction_ = subgradient_;
    for (const std::uint32_t site : problem.sites) shares_[site] = is_chosen_[site];
}

bool Lagrangian::ascend(double target) {
    if (std::ranges::all_of(subgradient_, [](double slope) { return slope == 0; })) return false;
    step_towards(target);
    evaluate();
    // The new direction is the shortest between the old one and the subgradient.
    double agreement = 0;
    double shortening = 0;
    double spread = 0;
    for (std::size_t i = 0; i < direction_.size(); ++i) {
        const double change = subgradient_[i] - direction_[i];
        agreement += scales_[i] * subgradient_[i] * direction_[i];
        shortening -= scales_[i] * change * direction_[i];
        spread += scales_[i] * change * change;
    }
    const double newest =
        std::clamp(spread > 0 ? shortening / spread : 0, least_newest, most_newest);
    for (std::size_t i = 0; i < direction_.size(); ++i) {
        direction_[i] += newest * (subgradient_[i] - direction_[i]);
    }
    for (const std::uint32_t site : problem_.sites) {
        shares_[site] += least_newest * (is_chosen_[site] - shares_[site]);
    }
    if (present_.bound <= best_.bound) {
        step_ *= step_decay;
    } else {
        best_ = present_;
        if (agreement >= 0) step_ = std::min(step_ * step_growth, longest_step);
    }
    return true;
}

// A price moves in proportion to its demand's weight, as if that were so many demands of one. A
// price that is above the usual moves in proportion to itself, since it may have far to go.
void Lagrangian::step_towards(double target) {
    const std::vector<double>& prices = best_.prices;
    const double usual = std::max(std::reduce(prices.begin(), prices.end()), target) /
                         std::reduce(problem_.weights.begin(), problem_.weights.end());
    double squared_norm = 0;
    for (std::size_t i = 0; i < prices.size(); ++i) {
        scales_[i] = std::max(prices[i] / usual, problem_.weights[i]);
        if (direction_[i] > 0 && prices[i] >= problem_.caps[i]) continue;
        squared_norm += scales_[i] * direction_[i] * direction_[i];
    }
    const double length = squared_norm > 0 ? step_ * (target - best_.bound) / squared_norm : 0;
    for (std::size_t i = 0; i < prices.size(); ++i) {
        present_.prices[i] = prices[i] + length * scales_[i] * direction_[i];
    }
}

void Lagrangian::for_each_run(
    const std::function<void(std::size_t, std::uint32_t, std::uint32_t)>& task) {
    const std::size_t runs = partial_savings_.size();
    const auto start_of = [&](std::size_t run) {
        return static_cast<std::uint32_t>(run * problem_.demand_count() / runs);
    };
    parallel_.for_each(runs, [&](std::size_t run) { task(run, start_of(run), start_of(run + 1)); });
}

/// It first brings each price between the demand's cheapest offer and its cap, where the best lie.
void Lagrangian::add_savings() {
    for_each_run([this](std::size_t run, std::uint32_t first, std::uint32_t end) {
        double* savings = partial_savings_[run].data();
        for (std::uint32_t demand = first; demand < end; ++demand) {
            const auto offers = problem_.offers[demand];
            const double cap = problem_.caps[demand];
            const double price =
                std::clamp(present_.prices[demand], offers.empty() ? cap : offers[0].cost, cap);
            present_.prices[demand] = price;
            for (const auto [cost, site] : offers) {
                if (cost >= price) break;
                savings[site] += price - cost;
            }
        }
    });
    for (const std::uint32_t site : problem_.sites) {
        present_.savings[site] = 0;
        for (auto& part : partial_savings_) present_.savings[site] += std::exchange(part[site], 0);
    }
}

void Lagrangian::evaluate() {
    add_savings();
    const std::vector<double>& savings = present_.savings;
    SiteSet& sites = present_.sites;
    std::ranges::nth_element(sites, sites.begin() + static_cast<std::ptrdiff_t>(problem_.count), {},
                             [&](std::uint32_t site) { return std::pair(-savings[site], site); });
    present_.bound = std::accumulate(present_.prices.begin(), present_.prices.end(), 0.0);
    for (std::size_t i = 0; i < sites.size(); ++i) {
        is_chosen_[sites[i]] = i < problem_.count ? 1 : 0;
        if (i < problem_.count) present_.bound -= savings[sites[i]];
    }
    for_each_run([this](std::size_t /*run*/, std::uint32_t first, std::uint32_t end) {
        for (std::uint32_t demand = first; demand < end; ++demand) {
            const double price = present_.prices[demand];
            int servers = 0;
            for (const auto [cost, site] : problem_.offers[demand]) {
                if (cost >= price) break;
                servers += is_chosen_[site];
            }
            if (servers == 0 && price >= problem_.caps[demand]) servers = 1;  // It pays its cap.
            subgradient_[demand] = 1 - servers;
        }
    });
}

}  // namespace vicinity::search

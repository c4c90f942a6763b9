// Best-first branch and bound on the Lagrangian relaxation, with reduced-cost fixing. A branch is a
// set of solutions: some sites are open, some are free, and the rest are closed.
//
// Invariant: every solution lies in a waiting branch and costs at least that branch's bound, or has
// been discarded and costs at least `discarded_bound_`. It ends because each branch has fewer free
// sites than its parent.
#include "search/sites/median_proof.h"

#include <algorithm>
#include <cmath>
#include <queue>

#include "search/sites/lagrangian.h"
#include "search/sites/swap_search.h"

namespace vicinity::search {
namespace {

/// How hard to try for a bound: until so many moves have closed less than this share of the gap.
/// These were tuned on OR-Library's problems and on cities.
struct Effort {
    int moves;
    double least_progress;
};
constexpr Effort at_root{60, 0.05};
constexpr Effort in_branch{15, 0.15};

/// A demand's first price is at least this many times the mean, for its weight.
constexpr double first_price_floor = 1.5;

/// Above the rounding error of a bound, relative to the cost.
constexpr double rounding = 1e-11;

/// Past this many numbers in the waiting branches, new ones share the root's prices.
constexpr std::size_t max_kept_prices = std::size_t{1} << 25;

struct Branch {
    double bound = 0;
    SiteSet opened;  // Beyond those that are open in the root.
    SiteSet free;
    std::shared_ptr<const std::vector<double>> prices;

    friend bool operator<(const Branch& a, const Branch& b) { return a.bound > b.bound; }
};

bool has_whole_costs(const MedianProblem& problem) {
    const auto is_whole = [](double cost) { return cost == std::floor(cost); };
    return std::ranges::all_of(problem.caps, is_whole) &&
           std::ranges::all_of(problem.offers.elements, is_whole, &MedianProblem::Offer::cost);
}

SiteSet joined(SiteSet set, std::span<const std::uint32_t> more) {
    set.insert(set.end(), more.begin(), more.end());
    return set;
}

class Prover {
public:
    Prover(const MedianProblem& problem, const ProofSettings& settings, Parallel parallel,
           SearchStats& stats)
        : problem_(problem),
          settings_(settings),
          parallel_(parallel),
          stats_(stats),
          has_whole_costs_(has_whole_costs(problem)) {}

    Proof run(const SiteSet& start) && {
        consider(start);
        Branch root{0, {}, problem_.sites, first_prices(start)};
        MedianProblem core;  // What the root's fixing leaves, from which every branch is cut.
        if (const auto site = tighten(root, problem_, core, at_root)) {
            root_opened_ = std::exchange(root.opened, {});
            root_prices_ = root.prices;
            divide(std::move(root), *site);
        }
        while (!waiting_.empty() && !must_stop()) {
            Branch branch = waiting_.top();
            waiting_.pop();
            if (discards(branch.bound)) continue;
            MedianProblem rest = core.restricted(branch.opened, branch.free);
            if (const auto site = tighten(branch, rest, rest, in_branch)) {
                divide(std::move(branch), *site);
            }
        }
        const double waiting = waiting_.empty() ? best_cost_ : waiting_.top().bound;
        proof_.lower_bound = std::min({best_cost_, discarded_bound_, waiting});
        proof_.is_complete = !proof_.understated && waiting >= threshold_;
        return std::move(proof_);
    }

private:
    bool must_stop() const { return proof_.understated || settings_.deadline.has_passed(); }

    /// The best prices lie near a demand's two cheapest offers in the best solution, and are more
    /// even than those. So each starts between the two, as near as it can to a common level.
    std::shared_ptr<const std::vector<double>> first_prices(const SiteSet& solution) const {
        const std::vector<std::uint8_t> is_open = problem_.flags_of(solution);
        const double level = first_price_floor * (best_cost_ - penalty_) /
                             std::reduce(problem_.weights.begin(), problem_.weights.end());
        std::vector<double> prices;
        for (std::uint32_t demand = 0; demand < problem_.demand_count(); ++demand) {
            const auto [site, first, second] = problem_.service_of(demand, is_open);
            prices.push_back(std::clamp(level * problem_.weights[demand], first, second));
        }
        return std::make_shared<const std::vector<double>>(std::move(prices));
    }

    void consider(const SiteSet& solution) {
        const double cost = problem_.cost_of(solution);
        if (cost >= best_cost_ || proof_.understated) return;
        const std::optional<double> penalty = settings_.penalty_of(solution);
        if (!penalty) {
            proof_.understated = solution;
            return;
        }
        proof_.best = solution;
        best_cost_ = cost;
        penalty_ = *penalty;
        threshold_ = *penalty + (cost - *penalty) / (1 + settings_.tolerance);
        threshold_ = std::min(threshold_, cost * (1 - 4 * rounding));
    }

    /// A bound as it was computed, made safe from rounding, and raised if costs are whole.
    double safe(double bound) const {
        bound -= rounding * best_cost_;
        return has_whole_costs_ ? std::ceil(bound) : bound;
    }

    /// Discards the solutions with this bound, if they cannot be better by more than the tolerance.
    bool discards(double bound) {
        if (bound < threshold_) return false;
        discarded_bound_ = std::min(discarded_bound_, bound);
        return true;
    }

    /// Raises the branch's bound and fixes what sites it can. `whole` is its problem, and `rest`
    /// receives what is left of that; they may be one object. Returns a site on which to divide the
    /// branch, or nothing if it is done with.
    std::optional<std::uint32_t> tighten(Branch& branch, const MedianProblem& whole,
                                         MedianProblem& rest, Effort effort) {
        ++stats_.boxes;
        for (const MedianProblem* present = &whole;; present = &rest) {
            const MedianProblem& problem = *present;
            if (problem.count == 0 || problem.count == problem.sites.size()) {
                const SiteSet only =
                    solution_of(branch, problem.count == 0 ? SiteSet() : branch.free);
                consider(only);
                discarded_bound_ = std::min(discarded_bound_, problem_.cost_of(only));
                return std::nullopt;
            }
            Lagrangian relaxation(problem, *branch.prices, parallel_);
            const std::optional<Fixing> fixing = ascend(relaxation, problem, branch, effort);
            if (!fixing) return std::nullopt;
            branch.prices = std::make_shared<const std::vector<double>>(relaxation.best().prices);
            branch.opened = joined(std::move(branch.opened), fixing->opened);
            branch.free = fixing->free;
            const std::size_t to_open = problem.count - fixing->opened.size();
            const bool has_choice = to_open > 0 && to_open < branch.free.size();
            const bool is_done = has_choice && fixing->is_last;
            const auto doubt = [&](std::uint32_t site) {
                return std::abs(relaxation.shares()[site] - 0.5);
            };
            if (!is_done || &whole == &problem_)
                rest = problem.restricted(fixing->opened, branch.free);
            if (is_done) return std::ranges::min(branch.free, {}, doubt);
        }
    }

    struct Fixing {
        SiteSet opened;
        SiteSet free;
        bool is_last = false;  // The bound has stopped rising.
    };

    /// Moves the prices until they achieve too little, or enough sites can be fixed to make it
    /// worth cutting the problem down. Returns nothing if the branch has been discarded.
    std::optional<Fixing> ascend(Lagrangian& relaxation, const MedianProblem& problem,
                                 Branch& branch, Effort effort) {
        const auto is_discarded = [&] {
            branch.bound = std::max(branch.bound, safe(relaxation.best().bound));
            return discards(branch.bound);
        };
        for (unsigned round = 1;; ++round) {
            const double before = relaxation.best().bound;
            bool can_rise = true;
            for (int move = 0; move < effort.moves && can_rise; ++move) {
                if (is_discarded()) return std::nullopt;
                can_rise = !must_stop() && relaxation.ascend(best_cost_);
            }
            const double progress = relaxation.best().bound - before;
            const bool is_last =
                !can_rise || progress <= effort.least_progress * (best_cost_ - before);
            if (is_discarded()) return std::nullopt;
            if (is_last || (!root_prices_ && std::has_single_bit(round))) {
                search_near(relaxation, problem, branch);
            }
            if (is_discarded()) return std::nullopt;
            Fixing fixing = fix(relaxation.best(), problem.count);
            fixing.is_last = is_last;
            if (is_last || 4 * fixing.free.size() <= 3 * problem.sites.size()) return fixing;
        }
    }

    /// Looks for a better solution, by swaps from the sites that the relaxation has liked best.
    void search_near(const Lagrangian& relaxation, const MedianProblem& problem,
                     const Branch& branch) {
        if (must_stop()) return;
        SiteSet liked = problem.sites;
        std::ranges::sort(liked, {}, [&relaxation](std::uint32_t site) {
            return std::pair(-relaxation.shares()[site], site);
        });
        liked.resize(problem.count);
        consider(solution_of(
            branch, improve_by_swaps(problem, liked, settings_.deadline, parallel_.cancellation)));
    }

    /// To open a site that was not chosen displaces the weakest that was, and to close a chosen one
    /// lets in the strongest that was not. Either raises the bound by the difference in savings.
    Fixing fix(const Lagrangian::Solution& relaxed, std::size_t count) {
        const auto saving = [&relaxed](std::uint32_t site) { return relaxed.savings[site]; };
        const auto chosen = std::span(relaxed.sites).first(count);
        const auto others = std::span(relaxed.sites).subspan(count);
        const double weakest = saving(std::ranges::min(chosen, {}, saving));
        const double strongest = saving(std::ranges::max(others, {}, saving));
        Fixing fixing;
        for (const std::uint32_t site : chosen) {
            const bool is_needed = discards(safe(relaxed.bound + saving(site) - strongest));
            (is_needed ? fixing.opened : fixing.free).push_back(site);
        }
        for (const std::uint32_t site : others) {
            if (!discards(safe(relaxed.bound + weakest - saving(site))))
                fixing.free.push_back(site);
        }
        return fixing;
    }

    SiteSet solution_of(const Branch& branch, const SiteSet& more) const {
        return joined(joined(root_opened_, branch.opened), more);
    }

    void divide(Branch branch, std::uint32_t site) {
        if (waiting_.size() * problem_.demand_count() > max_kept_prices)
            branch.prices = root_prices_;
        std::erase(branch.free, site);
        waiting_.push(branch);
        branch.opened.push_back(site);
        waiting_.push(std::move(branch));
    }

    const MedianProblem& problem_;
    const ProofSettings& settings_;
    Parallel parallel_;
    SearchStats& stats_;
    bool has_whole_costs_;

    Proof proof_;
    double best_cost_ = std::numeric_limits<double>::infinity();
    double penalty_ = 0;
    double threshold_ = best_cost_;  // A bound from here up proves the best good enough.
    double discarded_bound_ = best_cost_;
    SiteSet root_opened_;
    std::shared_ptr<const std::vector<double>> root_prices_;  // Null while the root is at work.
    std::priority_queue<Branch> waiting_;
};

}  // namespace

Proof prove_by_branching(const MedianProblem& problem, const SiteSet& start,
                         const ProofSettings& settings, Parallel parallel, SearchStats& stats) {
    return Prover(problem, settings, parallel, stats).run(start);
}

}  // namespace vicinity::search

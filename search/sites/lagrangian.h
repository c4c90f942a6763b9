#pragma once

#include "core/system/parallel.h"
#include "search/sites/median_problem.h"

namespace vicinity::search {

/// The Lagrangian relaxation of a MedianProblem. Each demand pays a price, at most its cap, in
/// place of having to be served exactly once. A site's saving is what all the demands would save on
/// their prices by using it. Whatever the prices,
///
///   sum of the prices - sum of the `count` greatest savings
///
/// is a lower bound. The volume algorithm (Barahona and Anbil) raises it: it steps from the best
/// prices so far, along a moving average of the subgradients.
class Lagrangian {
public:
    /// The problem must outlive it, and must leave a choice: 0 < count < sites.
    Lagrangian(const MedianProblem& problem, std::vector<double> prices, Parallel parallel);

    /// Tries other prices, aiming for a `target` that is above the bound. Returns false if it is
    /// known that none are better.
    bool ascend(double target);

    /// The relaxation at some prices.
    struct Solution {
        std::vector<double> prices;
        double bound = 0;
        std::vector<double> savings;  ///< By site.
        SiteSet sites;                ///< All of the problem's, with the chosen ones first.
    };

    const Solution& best() const { return best_; }

    /// By site, a moving average of whether it was chosen, which tends to its value in the linear
    /// relaxation.
    const std::vector<double>& shares() const { return shares_; }

private:
    void step_towards(double target);
    void evaluate();
    void add_savings();
    void for_each_run(const std::function<void(std::size_t, std::uint32_t, std::uint32_t)>& task);

    const MedianProblem& problem_;
    Parallel parallel_;
    Solution present_;
    Solution best_;
    std::vector<double> shares_;
    std::vector<double> subgradient_;
    std::vector<double> direction_;
    std::vector<double> scales_;  // By demand: how readily its price moves.
    double step_;                 // The share of the gap that a step aims to close.
    std::vector<std::vector<double>> partial_savings_;  // By run of demands, and then by site.
    std::vector<std::uint8_t> is_chosen_;
};

}  // namespace vicinity::search

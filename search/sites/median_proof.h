#pragma once

#include <optional>

#include "core/system/parallel.h"
#include "search/common/workspace.h"
#include "search/sites/median_problem.h"

namespace vicinity::search {

struct ProofSettings {
    double tolerance = 0;  ///< Relative, on a cost less its penalty.
    Deadline deadline;

    /// It is asked about each solution that is the best so far. It gives the part of the cost that
    /// is a penalty for demand that is not reached, or nothing if the problem understates that
    /// solution's cost. The latter ends the search.
    std::function<std::optional<double>(const SiteSet&)> penalty_of;
};

struct Proof {
    SiteSet best;
    double lower_bound = 0;
    bool is_complete = false;            ///< The best is within the tolerance of the bound.
    std::optional<SiteSet> understated;  ///< The solution that ended the search, if one did.
};

/// Improves on a solution, whose cost must not be understated, and proves how good the result is.
/// It works out one bound even if the deadline has passed.
Proof prove_by_branching(const MedianProblem& problem, const SiteSet& start,
                         const ProofSettings& settings, Parallel parallel, SearchStats& stats);

}  // namespace vicinity::search

#pragma once

#include "search/sites/median_problem.h"

namespace vicinity::search {

/// Completes `start` greedily to the problem's count. Then it swaps an open site for a closed one
/// for as long as that lowers the cost, or until the deadline.
SiteSet improve_by_swaps(const MedianProblem& problem, const SiteSet& start, Deadline deadline,
                         Cancellation& cancellation);

}  // namespace vicinity::search

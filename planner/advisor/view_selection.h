// View selection: which storage views to keep within a budget of bytes, so that the workload costs
// least when each query uses its cheapest view.
#pragma once

#include <cstddef>
#include <vector>

namespace vicinity::planner {

struct ViewSelectionProblem {
    struct Candidate {
        double bytes = 0;
        std::vector<double> costs;  ///< For each group of queries, all of them together.
    };

    std::vector<double> present;  ///< What each group costs with none of the candidates.
    std::vector<Candidate> candidates;
    double budget = 0;
};

/// Indexes into `candidates`, ascending. Their bytes are never over the budget, and each is the
/// cheapest for some group.
using ViewSelection = std::vector<std::size_t>;

double total_cost(const ViewSelectionProblem& problem, const ViewSelection& choice);

/// Repeatedly adds the candidate that saves most for each byte. It starts from each single
/// candidate in turn, since a large one can be worth more than all the small ones that would crowd
/// it out.
ViewSelection choose_greedily(const ViewSelectionProblem& problem);

/// Solves the 0-1 integer programme, after leaving out the dominated candidates.
ViewSelection choose_exactly(const ViewSelectionProblem& problem);

/// Solves the 0-1 programme. It is implemented by the module in planner/modules/cbc/. Thread-safe.
class ViewSelectionSolver {
public:
    virtual ~ViewSelectionSolver() = default;

    /// @throws Error `timeout` if it has proved no optimum within a minute.
    virtual ViewSelection solve(const ViewSelectionProblem& problem) const = 0;
};

}  // namespace vicinity::planner

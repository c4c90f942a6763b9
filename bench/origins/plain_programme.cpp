// y[j] says that site j is open, and x[i][j] that it serves demand i.
//
//   minimise   the sum of cost[i][j] * x[i][j]
//   such that  the sum over j of x[i][j] = 1;  x[i][j] <= y[j];  the sum of y[j] = count
#include "bench/origins/plain_programme.h"

#include <CbcModel.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <array>

#include "core/base/error.h"

namespace vicinity::bench {

double solve_plain_programme(const std::vector<Assignment>& assignments, int count, double gap) {
    const int sites = std::ranges::max(assignments, {}, &Assignment::site).site + 1;
    const int demands = std::ranges::max(assignments, {}, &Assignment::demand).demand + 1;
    std::vector<int> rows;
    std::vector<int> columns;
    std::vector<double> values;
    const auto add = [&](int row, int column, double value) {
        rows.push_back(row);
        columns.push_back(column);
        values.push_back(value);
    };
    std::vector<double> costs(sites);
    std::vector<double> lowest(demands + 1, 1);
    lowest.back() = count;
    std::vector<double> highest = lowest;
    for (int site = 0; site < sites; ++site) add(demands, site, 1);
    for (const auto [demand, site, cost] : assignments) {
        const auto column = static_cast<int>(costs.size());
        const auto link = static_cast<int>(lowest.size());
        costs.push_back(cost);
        lowest.push_back(-COIN_DBL_MAX);
        highest.push_back(0);
        add(demand, column, 1);
        add(link, column, 1);
        add(link, site, -1);
    }
    OsiClpSolverInterface relaxation;
    relaxation.messageHandler()->setLogLevel(0);
    relaxation.loadProblem(CoinPackedMatrix(true, rows.data(), columns.data(), values.data(),
                                            static_cast<int>(values.size())),
                           nullptr, std::vector(costs.size(), 1.0).data(), costs.data(),
                           lowest.data(), highest.data());
    for (int site = 0; site < sites; ++site) relaxation.setInteger(site);

    // This is the driver of CBC's own program, with its presolve, cuts and heuristics.
    CbcModel model(relaxation);
    CbcMain0(model);
    const std::string ratio = std::to_string(gap);
    std::array words{"cbc", "-log", "0", "-ratioGap", ratio.c_str(), "-solve", "-quit"};
    CbcMain1(static_cast<int>(words.size()), words.data(), model);
    if (model.bestSolution() == nullptr) throw Error(ErrorCode::internal, "CBC found no solution");
    return model.getObjValue();
}

}  // namespace vicinity::bench

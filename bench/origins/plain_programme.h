#pragma once

#include <cstddef>
#include <vector>

namespace vicinity::bench {

/// What it would cost for a site to serve a demand. Both are numbered from 0.
struct Assignment {
    int demand = 0;
    int site = 0;
    double cost = 0;
};

/// The optimum of the textbook p-median programme, by CBC, within a relative `gap`. It has a
/// variable and a constraint for each assignment. It has no time limit, so run it in a process that
/// can be ended.
double solve_plain_programme(const std::vector<Assignment>& assignments, int count, double gap);

}  // namespace vicinity::bench

// Finds one grouping of files that comes close to several wanted groupings at once, after Zhang,
// Tong, Chen, Wang and Feng, "Locality-aware allocation of multi-dimensional correlated files on
// the cloud platform". The term "file" is the paper's. Here a file is a partition, and a wanted
// grouping is the division of one subspace into cells (see placement_advisor.cpp).
#pragma once

#include <span>
#include <vector>

#include "core/base/cancellation.h"

namespace vicinity::planner {

/// Each file's group. The numbers need not be dense.
using Assignment = std::vector<std::size_t>;

struct WantedGrouping {
    Assignment groups;
    double weight = 1;
};

/// The cost of reading every wanted group when the files are stored as `groups`. Reading one means
/// reading each stored group that shares a file with it. That costs 1 for each file that was not
/// wanted, and k - 1 for each stored group after the first, where k is the number of groups in the
/// wanted grouping. Each wanted grouping's total is multiplied by its weight.
double grouping_cost(const Assignment& groups, std::span<const WantedGrouping> wanted);

/// Starts from the cheapest of the wanted groupings, and applies the best splits and merges that do
/// not conflict, until none gains. Its groups are numbered densely, in the order of the one it
/// started from.
Assignment search_grouping(std::span<const WantedGrouping> wanted, Cancellation& cancellation);

}  // namespace vicinity::planner

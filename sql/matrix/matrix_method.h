#pragma once

#include "planner/find/plan.h"
#include "search/matrix/distance_matrix.h"
#include "sql/connection/index_access.h"

namespace vicinity::sql {

/// The matrix by a method that planner::plan_matrix lists. `network` is null for straight lines.
std::unique_ptr<search::DistanceMatrix> make_matrix(const search::MatrixQuery& query,
                                                    planner::Method method, const Network* network,
                                                    Parallel parallel);

}  // namespace vicinity::sql

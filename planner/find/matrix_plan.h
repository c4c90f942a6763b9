#pragma once

#include "planner/find/plan.h"
#include "search/sites/sites.h"

namespace vicinity::planner {

/// Estimates the time, on one core, of each method that can make the matrix.
Plan plan_matrix(const search::MatrixQuery& query, Method forced);

/// The reference, `scan`, is listed only where it would end within minutes, and is never chosen.
Plan plan_sites(const search::SitesQuery& query, Method forced);

}  // namespace vicinity::planner

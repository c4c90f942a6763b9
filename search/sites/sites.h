// The best sites: k candidates that are opened together, so that demand is served at the least
// cost. That is the p-median problem or, with a covering distance, maximal covering.
#pragma once

#include "search/matrix/distance_matrix.h"
#include "search/sites/median_problem.h"

namespace vicinity::search {

struct SitesQuery {
    MatrixSide demands;
    std::vector<double> weights;  ///< By demand. None is negative.
    MatrixSide candidates;
    MatrixSide existing;    ///< The sites that are open already. There may be none.
    std::size_t count = 1;  ///< From 1 to the number of candidates.

    /// If there is one, the cost is the weight that is farther than this from every open site.
    std::optional<double> covering;
    double tolerance = 1e-6;
    Deadline deadline;

    /// Chooses a method for a matrix from the demands to some sites.
    std::function<std::unique_ptr<DistanceMatrix>(const MatrixQuery&)> make_matrix;
};

struct BestSites {
    SiteSet sites;  ///< Ascending.

    /// For each, the weight for which it is the nearest. An existing site wins a tie, and then the
    /// first candidate.
    std::vector<double> served;

    double cost = 0;
    double lower_bound = 0;
    bool is_proved = false;  ///< The cost is within the tolerance of the bound.

    // The demands that the cost leaves out: those that have no way to any candidate or existing
    // site, and those that the sites were too few to reach. Those are kept as light as can be.
    std::size_t unreachable = 0;
    std::size_t unreached = 0;

    /// The sites that hardly any demand has a way to, but that are the only ones for some. Those
    /// are open however little they serve.
    SiteSet cut_off;
};

/// Each throws Error `too_large` if it would have to keep too many distances, and
/// `invalid_argument` if no demand with any weight can reach a site.
BestSites choose_sites_by_bounds(const SitesQuery& query, Parallel parallel, SearchStats& stats);

/// The reference, which tries every subset. It has no deadline.
BestSites choose_sites_by_scan(const SitesQuery& query, Parallel parallel, SearchStats& stats);

}  // namespace vicinity::search

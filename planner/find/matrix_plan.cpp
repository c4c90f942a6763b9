#include "planner/find/matrix_plan.h"

#include "planner/find/reach.h"

namespace vicinity::planner {
namespace {

// Microseconds for each unit of work, fitted to the benchmark's workloads.
constexpr double per_straight_pair = 0.012;
constexpr double per_tree_item = 0.15;
constexpr double per_tree_search = 0.5;
constexpr double per_tree_pair = 0.025;
constexpr double per_settled_node = 0.08;
constexpr double per_linked_pair = 0.06;
constexpr double per_selected_rank = 0.08;
constexpr double per_selected_destination = 0.1;
constexpr double per_upward_search = 40;
constexpr double per_swept_rank = 0.03;
constexpr double per_swept_pair = 0.003;
constexpr double per_subset_demand = 0.02;
constexpr double per_proved_pair = 0.1;

/// The ranks above one destination, and those that each further one adds.
constexpr double first_ancestors = 300;
constexpr double further_ancestors = 15;

constexpr double longest_scan_of_subsets = 600e6;

Plan plan_straight_matrix(const search::MatrixQuery& query, Method forced) {
    const double origins = query.origins.size();
    const double destinations = query.destinations.size();
    const double pairs = origins * destinations;
    const double share = share_of_disc(query.destinations.table->base(), query.within);
    return {{{Method::scan, per_straight_pair * pairs},
             {Method::tree, per_tree_item * destinations + per_tree_search * origins +
                                per_tree_pair * share * pairs}},
            forced};
}

}  // namespace

Plan plan_matrix(const search::MatrixQuery& query, Method forced) {
    if (!query.origins.snapped) return plan_straight_matrix(query, forced);
    const index::RoadNetwork& network = query.origins.snapped->network();
    const double origins = query.origins.size();
    const double destinations = query.destinations.size();
    const double nodes = network.node_count();
    const double share = share_of_network(network, query.within);
    const double whole_search = per_settled_node * nodes + per_linked_pair * destinations;

    constexpr double lanes = search::DistanceMatrix::batch_size;
    const double selected = std::min(nodes, first_ancestors + further_ancestors * destinations);
    // A batch covers the surroundings of its origins, which overlap if the origins are many.
    const double swept =
        std::min({1.0, lanes * share, 2 * (share + lanes / std::max(origins, 1.0))});
    const double sweep = per_upward_search + swept * (per_swept_rank * selected +
                                                      per_swept_pair * lanes * destinations);
    return {{{Method::expand, origins * share * whole_search},
             {Method::scan, origins * whole_search},
             {Method::hierarchy, per_selected_rank * selected +
                                     per_selected_destination * destinations +
                                     std::ceil(origins / lanes) * sweep}},
            forced};
}

Plan plan_sites(const search::SitesQuery& query, Method forced) {
    const double demands = query.demands.size();
    const double candidates = query.candidates.size();
    const auto count = static_cast<double>(query.count);
    std::vector<Estimate> estimates{{Method::bounds, per_proved_pair * demands * candidates}};
    double scan = per_subset_demand * demands * candidates / count;
    for (std::size_t i = 0; i < std::min(query.count, query.candidates.size() - query.count); ++i) {
        scan *= (candidates - static_cast<double>(i)) / static_cast<double>(i + 1);
    }
    if (scan <= longest_scan_of_subsets) estimates.push_back({Method::scan, scan});
    return {std::move(estimates), forced == Method::automatic ? Method::bounds : forced};
}

}  // namespace vicinity::planner

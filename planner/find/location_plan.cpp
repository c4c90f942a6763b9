#include "planner/find/location_plan.h"

namespace vicinity::planner {
namespace {

// Microseconds for each unit of work, fitted to the benchmark's workloads.
constexpr double per_filtered_site = 0.06;
constexpr double per_box_search = 100;
constexpr double per_look_up = 0.2;
constexpr double per_criterion_label = 0.25;
constexpr double per_combination = 0.3;
constexpr double per_cell = 5;
constexpr double per_weighted_cell = 30;
constexpr double per_cut_region = 1.2;
constexpr double per_box_region = 0.1;
constexpr double per_stored_region = 0.04;
constexpr double per_grid_site = 2;

/// Bounding boxes meet more often than the regions in them do, by this factor for each criterion
/// after the first.
constexpr double box_excess = 1.7;

}  // namespace

Plan plan_location(const search::LocationQuery& query, const LocationFacts& facts, Method forced) {
    double sites = 0;
    double combinations = 1;
    double root_sum = 0;
    double cells = 0;
    bool has_scales_or_pluses = false;
    for (const search::Criterion& criterion : query.criteria) {
        sites += criterion.size();
        combinations *= criterion.size();
        root_sum += std::sqrt(criterion.size());
        cells +=
            criterion.size() * (criterion.has_scales_or_pluses() ? per_weighted_cell : per_cell);
        has_scales_or_pluses = has_scales_or_pluses || criterion.has_scales_or_pluses();
    }
    const auto criteria = static_cast<double>(query.criteria.size());
    const double answers = facts.among != nullptr ? 1 : static_cast<double>(query.count);
    double bounds = (per_box_search + per_filtered_site * sites) * answers;
    if (facts.network != nullptr) {
        bounds = per_criterion_label * criteria * facts.network->node_count();
    }
    if (facts.among != nullptr) {
        bounds += per_look_up * criteria * static_cast<double>(facts.among->slots.size());
    }
    std::vector<Estimate> estimates{{Method::bounds, bounds}};
    if (query.inside || query.outside || query.count > 1 || facts.network != nullptr ||
        facts.among != nullptr) {
        return {std::move(estimates), forced};
    }

    // Diagrams of m and n evenly spread sites cross about 2.5 * sqrt(m * n) times, and each
    // crossing adds a region. The difference below is twice the sum of sqrt(m * n) over the pairs.
    const double regions = std::min(combinations, sites + 1.27 * (root_sum * root_sum - sites));
    const double stored =
        per_box_search + 2 * per_filtered_site * sites + per_stored_region * regions;
    if (!has_scales_or_pluses) {
        estimates.push_back({Method::rrb, facts.has_overlay
                                              ? stored
                                              : per_box_search + cells + per_cut_region * regions});
    }
    estimates.push_back(
        {Method::mbrb, facts.has_overlay
                           ? stored
                           : per_box_search + cells +
                                 per_box_region * regions * std::pow(box_excess, criteria - 1)});
    estimates.push_back({Method::ssc, per_box_search / 2 + per_combination * combinations});
    if (forced == Method::ssl) {
        estimates.push_back({Method::ssl, per_box_search + per_grid_site * sites});
    }
    return {std::move(estimates), forced};
}

}  // namespace vicinity::planner

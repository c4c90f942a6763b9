#pragma once

#include "planner/advisor/view_costs.h"

namespace vicinity::planner {

/// The names of the views that ADVISE VIEWS builds start with this. When it is next applied, it
/// replaces every view so named.
inline constexpr std::string_view advised_prefix = "advised_";

struct Advice {
    struct AdvisedView {
        storage::Packing packing;
        std::size_t bytes = 0;  ///< Estimated, with a margin.
        std::size_t scans = 0;  ///< How many of the workload's scans it would serve.

        /// What those scans cost together without the advised views, and with it.
        double microseconds_before = 0;
        double microseconds_after = 0;
    };

    std::vector<AdvisedView> views;  ///< The one that saves most first.
    double gain = 1;                 ///< The whole workload's cost before, over its cost after.
};

/// The packed views that, beside the table's others, would serve the workload best in `budget`
/// bytes.
Advice advise_views(storage::ViewAccess& access,
                    const std::shared_ptr<const storage::StoredTable>& table,
                    std::span<const storage::ScanRange> workload, const ViewCosts& costs,
                    double budget, bool is_exact);

}  // namespace vicinity::planner

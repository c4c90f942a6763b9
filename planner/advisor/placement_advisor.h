#pragma once

#include "storage/scan/stored_table.h"

namespace vicinity::planner {

struct PlacementAdvice {
    /// How many shards and nodes a scan reads, on average over a sample of the recorded scans.
    struct Reach {
        double shards = 0;
        double nodes = 0;
    };

    storage::Grouping grouping;
    std::vector<double> shares;  ///< Of the scans, for each subspace.

    /// Only for a view in a store.
    std::optional<Reach> before;
    std::optional<Reach> after;
};

/// Groups the view's partitions by the subspaces that the workload's scans restrict. A subspace is
/// a set of axes, such as place and time, that a scan restricts together. Nothing if the view is
/// empty, or the scans restrict none.
std::optional<PlacementAdvice> advise_placement(storage::ViewAccess& access,
                                                const storage::StoredTable& table,
                                                const storage::StorageView& view,
                                                std::span<const storage::ScanRange> workload);

}  // namespace vicinity::planner

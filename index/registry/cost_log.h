// The changes to a network's costs, as the catalog keeps them: a log, in which a later change to a
// directed edge replaces an earlier one.
#pragma once

#include "index/network/metric.h"
#include "storage/catalog/catalog.h"

namespace vicinity::index {

struct LoggedChange {
    static constexpr std::size_t stored_size = 32;
    static constexpr double restored = -1;

    /// These identify the stretch of road in a network that is loaded later. They are XXH3 hashes:
    /// of its points in the direction of travel, and of its source id and its two end points.
    std::uint64_t shape_key = 0;
    std::uint64_t ends_key = 0;

    double cost = restored;  ///< In the network's units, and infinite if closed.
    DirectedEdge edge;
    std::uint32_t unused = 0;
};

/// The changes that are in force, each edge once.
/// @throws Error `corrupt`
std::vector<LoggedChange> read_cost_log(storage::Catalog& catalog, storage::Serial network);

/// The same, for the network that they were made on.
/// @throws Error `corrupt`
std::vector<CostChange> changes_in_force(storage::Catalog& catalog, storage::Serial network,
                                         const RoadGeometry& geometry);

/// Appends the changes, and shortens the log if it has grown far longer than `in_force`, the number
/// of changes that are in force afterwards. Returns the network's new version.
storage::Serial log_changes(storage::Catalog& catalog, storage::Serial network,
                            const RoadGeometry& geometry, std::span<const CostChange> changes,
                            std::size_t in_force);

struct CarriedChanges {
    std::vector<CostChange> changes;
    std::size_t lost_stretches = 0;
};

/// Finds each change's stretch in another network: an edge of the same shape, or else one with the
/// same source id and the same ends.
CarriedChanges carry_over(std::span<const LoggedChange> logged, const RoadGeometry& geometry);

}  // namespace vicinity::index

#pragma once

#include "bench/roads/region.h"

namespace vicinity::bench {

/// The times of committed changes to the costs of `roads`, each with the query that follows it.
struct CostChanges {
    Samples updates;
    Samples answers;
    Samples totals;
    int count = 0;
    int changed = 0;  ///< How many of the answers differ from the one before the change.
};

// Changes add up: neither function undoes one. Trips that have no route are passed over. Each
// throws unless most of its answers change.

/// For each trip, closes the road in the middle of its route and asks its cost again. `column` is
/// `edge` for one way, or `name` for a whole street. It stops after `count` closures.
CostChanges close_roads(const Ask& ask, std::span<const Row> trips, std::string_view column,
                        int count);

/// For each trip, gives every edge a new cost and asks the trip's cost again.
CostChanges change_every_cost(const Ask& ask, std::span<const Row> trips, int count);

/// Prints changes, with their times as a share of the network's load.
class CostChangeReport {
public:
    CostChangeReport(std::string_view title, double load_seconds);
    void add(const std::string& name, const CostChanges& changes) const;

    /// For another system, whose requests carry the change.
    void add_other(const std::string& name, const Samples& times, int changed, int count) const;

private:
    Report report_;
    double load_seconds_;
};

}  // namespace vicinity::bench

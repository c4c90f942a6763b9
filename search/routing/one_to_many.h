#pragma once

#include "index/hierarchy/hierarchy.h"
#include "index/network/road_network.h"
#include "search/common/workspace.h"

namespace vicinity::search {

/// Exact costs from one origin to any targets, through a hierarchy of either form. Later targets
/// reuse the costs found above earlier ones. It keeps its state in the workspace's `upward_costs`
/// and `exact_costs`.
///
/// A search may be given a horizon. It then skips the top of the hierarchy that only longer paths
/// need, and reports every cost above the horizon as the horizon itself.
class OneToMany {
public:
    OneToMany(const index::RoadNetwork& network, const index::Hierarchy& hierarchy,
              const index::TripEnd& origin, index::Direction direction, SearchContext context,
              Cost horizon = Cost::infinite());

    Cost horizon() const { return horizon_; }

    /// Starts again without a horizon, if it has one.
    void remove_horizon();

    /// Without a horizon, it is infinite if there is no path.
    Cost cost(NodeId node);
    Cost cost(const index::TripEnd& target);

    /// The cost of the nearest rank on the cell's boundary, or 0 if the origin is linked into the
    /// cell. No node in it is nearer. REQUIRES: it is not the root.
    Cost cost_to_cell(index::CellTree::Number cell);

private:
    Cost cost_of(index::Rank target);
    void search_upward();

    const index::RoadNetwork& network_;
    const index::Hierarchy& hierarchy_;
    index::TripEnd origin_;
    index::Direction direction_;
    SearchContext context_;
    Cost horizon_;
    index::Rank reached_end_ = 0;  // No rank from here up is nearer than the horizon.
    std::vector<index::Rank> ranks_;
};

}  // namespace vicinity::search

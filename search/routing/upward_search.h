#pragma once

#include "index/hierarchy/hierarchy.h"
#include "index/network/road_network.h"
#include "search/common/workspace.h"

namespace vicinity::search {

/// One side of a query in a pruned hierarchy, which goes only as far as it is asked to. It keeps
/// its state in the workspace's `costs`, `queue` and `settled`.
class UpwardSearch {
public:
    UpwardSearch(const index::RoadNetwork& network, const index::Hierarchy& hierarchy,
                 const index::TripEnd& origin, index::Direction direction, SearchContext context);

    /// The settled ranks in order of cost, without the stalled ones: the candidates for the highest
    /// rank of a shortest path. The search advances only as far as `index` needs. A cost is that of
    /// an upward path, so it may exceed the true cost. Past the last rank it is infinite.
    Reached settled_rank(std::size_t index) {
        while (index >= context_.workspace.settled.size()) {
            if (!settle()) return {Cost::infinite()};
        }
        return context_.workspace.settled[index];
    }

private:
    /// Takes one entry from the queue. Returns false if it was empty.
    bool settle();

    const index::Hierarchy& hierarchy_;
    index::Direction direction_;
    SearchContext context_;
};

}  // namespace vicinity::search

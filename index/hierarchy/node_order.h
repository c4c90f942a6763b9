#pragma once

#include "core/system/parallel.h"
#include "index/network/search_graph.h"
#include "storage/format/arrays.h"

namespace vicinity::index {

/// A node's place in the order of a hierarchy. The most important node has the highest.
using Rank = std::uint32_t;

inline constexpr Rank no_rank = ~Rank{0};

/// The order in which a search graph's nodes are contracted. It does not depend on their costs.
/// Immutable, and shared by all threads.
///
/// It is a postorder of its own elimination tree (see ShortcutGraph), with each node's largest
/// subtree last. So a subtree is a range of ranks, and so is a separator.
class NodeOrder {
public:
    static storage::Arrays build(const RoadGeometry& geometry, const SearchGraph& graph,
                                 Parallel parallel);

    /// @throws Error `corrupt`, also for the hierarchy of database format 3, so that it is rebuilt.
    explicit NodeOrder(storage::Arrays arrays);

    std::span<const Rank> ranks() const { return ranks_; }  ///< By node.

private:
    storage::Arrays arrays_;
    std::span<const Rank> ranks_;
};

}  // namespace vicinity::index

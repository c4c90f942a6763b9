#pragma once

#include <memory>
#include <vector>

#include "core/base/cancellation.h"
#include "core/base/identifiers.h"
#include "core/containers/min_heap.h"
#include "core/containers/stamped_array.h"
#include "index/common/reached.h"
#include "search/common/small_set.h"

namespace vicinity::search {

using index::Reached;

/// What a search did, for EXPLAIN ANALYZE and for tests.
struct SearchStats {
    std::size_t vertices = 0;  ///< Nodes settled, in the search graph or its hierarchy.
    std::size_t rows = 0;      ///< Whose distance or keywords were looked at.
    std::size_t boxes = 0;     ///< Examined by a best-location search.
    std::size_t regions = 0;   ///< Of an overlay.
    std::size_t groups = 0;    ///< Fermat-Weber problems.

    SearchStats& operator+=(const SearchStats& more) {
        *this = {vertices + more.vertices, rows + more.rows, boxes + more.boxes,
                 regions + more.regions, groups + more.groups};
        return *this;
    }
};

/// Search state that is kept between queries, so that none pays for the size of the network.
/// One search uses it at a time.
struct Workspace {
    StampedArray<Cost> costs;
    StampedArray<Cost> upward_costs;
    StampedArray<Cost> exact_costs;
    StampedArray<std::uint32_t> text_candidates;
    MinHeap<Reached> queue;
    std::vector<Reached> settled;
    SmallSet seen_rows;
    SmallSet seen_nodes;
};

/// What every search is given beside its problem.
struct SearchContext {
    Workspace& workspace;
    Cancellation& cancellation;
    SearchStats& stats;
};

/// A session's workspaces. A search whose WHERE holds another search needs two at once.
class WorkspacePool {
public:
    struct GiveBack {
        WorkspacePool* pool;
        void operator()(Workspace* /*space*/) const { --pool->lent_; }
    };

    /// Workspaces must be returned in the reverse of the order in which they were borrowed.
    std::unique_ptr<Workspace, GiveBack> borrow() {
        if (lent_ == spaces_.size()) spaces_.push_back(std::make_unique<Workspace>());
        return {spaces_[lent_++].get(), {this}};
    }

private:
    std::vector<std::unique_ptr<Workspace>> spaces_;
    std::size_t lent_ = 0;
};

}  // namespace vicinity::search

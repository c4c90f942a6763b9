#pragma once

#include "index/hierarchy/cell_tree.h"

namespace vicinity::index {

/// The part of a customizable contraction hierarchy that does not depend on costs (Dibbelt,
/// Strasser and Wagner, "Customizable Contraction Hierarchies"). To contract a node is to join all
/// its higher neighbours to each other. A shortcut is any pair that is then joined, whether or not
/// the search graph has an arc for it. It is undirected, and is listed at its lower end.
///
/// Invariants:
/// 1. A rank's higher neighbours are all neighbours of each other.
/// 2. So they are all its ancestors in the elimination tree, where a rank's parent is the lowest of
///    its higher neighbours.
///
/// Immutable, and shared by all threads and by all versions of the network.
class ShortcutGraph {
public:
    struct LowerNeighbor {
        Rank rank;
        std::uint32_t position;  ///< Of the shortcut, in that rank's list.
    };

    ShortcutGraph(const SearchGraph& graph, NodeOrder order, Cancellation& cancellation);

    Rank size() const { return static_cast<Rank>(nodes_.size()); }
    std::span<const Rank> ranks() const { return order_.ranks(); }  ///< By node.
    NodeId node(Rank rank) const { return nodes_[rank]; }

    /// By rank; `no_rank` for a root.
    std::span<const Rank> parents() const { return parents_; }

    /// By rank, and each counts itself.
    std::vector<Rank> subtree_sizes() const;

    const CellTree& cells() const { return cells_; }

    /// How many ancestors it has, which is below `height`. So depths tell a rank's higher
    /// neighbours apart.
    std::uint32_t depth(Rank rank) const { return depths_[rank]; }
    std::uint32_t height() const { return height_; }

    /// Both ascend.
    std::span<const Rank> higher(Rank rank) const {
        return {higher_.data() + (*starts_)[rank], higher_.data() + (*starts_)[rank + 1]};
    }
    std::span<const LowerNeighbor> lower(Rank rank) const { return lower_[rank]; }

    /// The offset of each rank's list among all the shortcuts, and then their count.
    const std::shared_ptr<const std::vector<std::uint32_t>>& starts() const { return starts_; }

    /// A range of ranks, of which `end` is excluded.
    struct Task {
        Rank first, end;
    };

    /// All the ranks, in groups of tasks that can run at once. A rank's descendants are earlier in
    /// its own task, or in earlier groups.
    const std::vector<std::vector<Task>>& waves() const { return waves_; }

private:
    void contract(const SearchGraph& graph, Cancellation& cancellation);
    void plan_waves();

    NodeOrder order_;
    std::vector<NodeId> nodes_;
    std::vector<Rank> parents_;
    std::vector<std::uint32_t> depths_;
    std::uint32_t height_ = 0;
    std::shared_ptr<const std::vector<std::uint32_t>> starts_;
    std::vector<Rank> higher_;
    Lists<LowerNeighbor> lower_;
    std::vector<std::vector<Task>> waves_;
    storage::Arrays cell_arrays_;
    CellTree cells_;
};

}  // namespace vicinity::index

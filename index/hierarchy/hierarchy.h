#pragma once

#include "index/common/csr_array.h"
#include "index/hierarchy/cell_tree.h"
#include "index/hierarchy/customization.h"

namespace vicinity::index {

/// A contraction hierarchy under one metric, as searches see it (Geisberger, Sanders, Schultes and
/// Vetter, "Exact Routing in Large Road Networks Using Contraction Hierarchies"). It has one of two
/// forms. The customized form is quick to update. The pruned form has only the shortcuts that
/// shortest paths use, and is quicker to search. Immutable, and shared by all threads.
///
/// Invariants:
/// 1. If one node can reach another, some shortest path between them first goes only to higher
///    ranks and then only to lower ones. Either part may be empty.
/// 2. Each arc is stored at its lower end, and its higher end is an ancestor of that.
///
/// A shortcut does not record the path that it replaces; search::route recovers paths from costs.
class Hierarchy {
public:
    struct Arc {
        static constexpr std::size_t stored_size = 12;

        Cost cost() const { return packed_cost.get(); }

        PackedCost packed_cost;
        Rank higher = 0;
    };

    explicit Hierarchy(Customization customization);

    /// Takes what `prune` made.
    explicit Hierarchy(storage::Arrays arrays);

    bool is_pruned() const { return !customization_; }

    /// REQUIRES: it is not pruned.
    const Customization& customization() const { return *customization_; }

    std::size_t size() const { return ranks_.size(); }
    std::span<const Rank> ranks() const { return ranks_; }  ///< By node.
    Rank rank(NodeId node) const { return ranks_[node.value]; }

    /// In the elimination tree; `no_rank` for a root.
    Rank parent(Rank rank) const { return parents_[rank]; }

    const CellTree& cells() const { return cells_; }

    /// The arcs that a search in `direction` follows upward from the rank. The arcs by which that
    /// search comes down to it are `upward_arcs(rank, opposite(direction))`.
    /// REQUIRES: it is pruned.
    std::span<const Arc> upward_arcs(Rank rank, Direction direction) const {
        return arcs_[static_cast<std::size_t>(direction)][rank];
    }

    /// Calls `visit(higher, cost)` for the same arcs, in either form. A cost may be infinite.
    void for_each_upward_arc(Rank rank, Direction direction, const auto& visit) const {
        if (is_pruned()) {
            for (const Arc& arc : upward_arcs(rank, direction)) visit(arc.higher, arc.cost());
            return;
        }
        const auto side =
            direction == Direction::forward ? &ShortcutCosts::up : &ShortcutCosts::down;
        const std::span<const ShortcutCosts> costs = customization_->costs(rank);
        for (std::size_t i = 0; const Rank higher : customization_->graph().higher(rank)) {
            visit(higher, costs[i++].*side);
        }
    }

    /// Starts to read those arcs from memory.
    void prefetch_upward_arcs(Rank rank, Direction direction) const {
        if (is_pruned()) return prefetch(upward_arcs(rank, direction));
        prefetch(customization_->costs(rank));
        prefetch(customization_->graph().higher(rank));
    }

private:
    template <class Element>
    static void prefetch(std::span<const Element> elements) {
        constexpr std::size_t cache_line = 64;
        const auto bytes = std::as_bytes(elements);
        for (std::size_t i = 0; i < bytes.size(); i += cache_line) {
            __builtin_prefetch(&bytes[i]);
            asm volatile("");  // GCC removes a loop that only prefetches.
        }
    }

    std::unique_ptr<const Customization> customization_;
    storage::Arrays arrays_;
    std::span<const Rank> ranks_;
    std::span<const Rank> parents_;
    CellTree cells_;
    std::array<CsrArray<Arc>, 2> arcs_;
};

}  // namespace vicinity::index

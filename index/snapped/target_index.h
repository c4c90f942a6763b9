#pragma once

#include <bit>

#include "index/hierarchy/hierarchy.h"
#include "index/snapped/snapped_rows.h"

namespace vicinity::index {

/// A downward search graph of a contraction hierarchy, restricted to one set of rows (the targets,
/// usually those that hold one keyword). A k-nearest search descends it from the nodes that an
/// upward search settles, and meets the rows in order of cost. Immutable, and shared by all
/// threads.
///
/// It has two close relatives:
/// - Its nodes are those of RPHAST's target selection (Delling, Goldberg and Werneck, "Faster
///   Batched Shortest Paths in Road Networks"): every node from which downward arcs lead to a
///   target. But RPHAST sweeps the whole selection for each origin, to get the cost to every
///   target. Here each arc carries the cost to the nearest target below it, so a best-first search
///   follows only the paths to the few rows that it returns.
/// - Bucket-based search (Knopp, Sanders, Schultes, Schulz and Wagner, "Computing Many-to-Many
///   Shortest Paths Using Highway Hierarchies") stores at each node a bucket of (target, cost)
///   pairs, which k-NN sorts by cost. That needs no descent, but repeats a target at every node
///   above it, unless the buckets are cut off at a fixed k. Here each selected arc is stored once
///   and buckets are enumerated lazily, so one index serves any k and any WHERE.
///
/// A search's time goes on cache misses, so descents are kept short. A node whose arcs all lead to
/// one place gets no list, and arcs that would lead to it lead to that place instead.
///
/// A shape has many ways in, and a search would go on descending to each of them after its first.
/// So among shapes, a node that leads to few rows does get a bucket, with one arc for each row.
///
/// Invariants:
/// 1. A list's arcs are contiguous and sorted by `cost`, and only the last `is_last`.
/// 2. An arc's `cost` is exactly that of the cheapest downward path to a row that starts with it.
/// 3. An arc leads to a row, or to a list that is stored earlier. So every descent ends at a row.
class TargetIndex {
public:
    /// The index of an arc, or a row's slot with `row_flag` set.
    using Target = std::uint32_t;
    static constexpr Target row_flag = Target{1} << 31;

    class DownArc {
    public:
        DownArc(Cost cost, Target target, bool is_last = false)
            : cost_and_flag_({2 * cost.ticks + (is_last ? 1 : 0)}), target_(target) {}

        /// From the arc's upper node, through the arc, to the nearest row.
        Cost cost() const { return {cost_and_flag_.get().ticks >> 1}; }

        /// The first arc of a list, or a row.
        Target target() const { return target_; }

        /// In its list.
        bool is_last() const { return (cost_and_flag_.get().ticks & 1) != 0; }

    private:
        PackedCost cost_and_flag_;
        Target target_;
    };

    /// For searches in `direction` that seek the rows in `slots`. The hierarchy must be pruned.
    TargetIndex(const SnappedRows& rows, const Hierarchy& hierarchy, std::span<const Slot> slots,
                Direction direction);

    /// The way down from a node: the cost to its nearest row, and its list or its only row. It is
    /// null if no downward path leads from the node to one of the rows.
    const DownArc* way_down(Rank rank) const {
        const Block block = blocks_[rank / block_size];
        const std::uint32_t bit = 1U << (rank % block_size);
        if ((block.members & bit) == 0) return nullptr;
        return &ways_down_[block.first + std::popcount(block.members & (bit - 1))];
    }

    const DownArc& arc(Target index) const { return arcs_[index]; }
    std::size_t bytes() const {
        return (arcs_.size() + ways_down_.size()) * sizeof(DownArc) +
               blocks_.size() * sizeof(Block);
    }

private:
    static constexpr Rank block_size = 32;

    /// Which of some consecutive ranks have a way down. An upward search meets ranks that are close
    /// together, so this has far fewer cache misses than a hash table.
    struct Block {
        std::uint32_t members = 0;  // A bit for each.
        std::uint32_t first = 0;    // In `ways_down_`.
    };

    DownArc add_node(Rank rank, std::vector<DownArc>& arcs);
    void make_bucket(std::vector<DownArc>& arcs) const;

    std::vector<DownArc> arcs_;
    std::vector<DownArc> ways_down_;  // In order of rank.
    std::vector<Block> blocks_;
};

}  // namespace vicinity::index

#pragma once

#include "index/hierarchy/hierarchy.h"
#include "index/snapped/snap_index.h"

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
/// Invariants:
/// 1. A node's arcs are contiguous and sorted by `cost`, and only the last has `is_last` set.
/// 2. An arc's `cost` is exactly that of the cheapest downward path to a row that starts with it.
/// 3. An arc leads to a row, or to a list that is stored earlier. So every descent ends at a row.
class TargetIndex {
public:
    /// The index of an arc, or a row's slot with `row_flag` set.
    using Target = std::uint32_t;
    static constexpr Target row_flag = Target{1} << 31;
    static constexpr Target absent = ~Target{0};

    struct DownArc {
        /// From the arc's upper node, through the arc, to the nearest row.
        Cost cost;
        /// The lower node's first arc, or a row.
        Target target = 0;
        bool is_last = false;  ///< In its node's list.
    };

    /// For searches in `direction` that seek the rows in `slots`. The hierarchy must be pruned.
    TargetIndex(const SnappedRows& rows, const Hierarchy& hierarchy, std::span<const Slot> slots,
                Direction direction);

    /// The node's cheapest arc, or `absent` if no downward path leads from it to one of the rows.
    Target first_arc(Rank node) const {
        for (std::size_t probe = first_probe(node);; probe = (probe + 1) & (table_.size() - 1)) {
            if (table_[probe].node == node || table_[probe].first == absent) {
                return table_[probe].first;
            }
        }
    }

    const DownArc& arc(Target index) const { return arcs_[index]; }
    std::size_t bytes() const {
        return arcs_.size() * sizeof(DownArc) + table_.size() * sizeof(Entry);
    }

private:
    struct Entry {
        Rank node = 0;
        Target first = absent;
    };

    /// Fibonacci hashing: the multiplier is 2^64 divided by the golden ratio.
    std::size_t first_probe(Rank node) const {
        return (node * 0x9E3779B97F4A7C15ULL >> 32) & (table_.size() - 1);
    }

    std::vector<DownArc> arcs_;
    // Maps a node to its first arc, by linear probing. It is under half full, so every probe
    // sequence meets a vacant entry.
    std::vector<Entry> table_;
};

}  // namespace vicinity::index

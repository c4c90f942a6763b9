#pragma once

#include "index/hierarchy/hierarchy.h"
#include "index/hierarchy/shortcut_lengths.h"
#include "search/matrix/matrix_ends.h"

namespace vicinity::search {

/// The part of a hierarchy through which a path can come down to a matrix's destinations: the ranks
/// that they are linked to, and all the ancestors of those. Immutable, and shared by all threads.
///
/// Invariant: the steps are in descending order of rank, which is a preorder of the elimination
/// tree. Every arc comes down from an ancestor, which is therefore the latest step of its depth. So
/// a sweep keeps a label for each depth, which fits in the cache, and none for each rank.
struct TargetSelection {
    struct Arc {
        PackedCost cost;
        std::uint32_t depth = 0;  ///< Of its higher end.
    };

    struct Link {
        Trip trip;
        std::uint32_t destination = 0;
    };

    /// The top of a subtree that a sweep may skip, if it has no origin and its boundary is out of
    /// reach.
    struct Gate {
        std::uint32_t step = 0;
        std::uint32_t end = 0;        ///< The first step after the subtree.
        std::uint32_t next_gate = 0;  ///< The first gate after the subtree.
    };

    struct Step {
        index::Rank rank = 0;
        std::uint32_t depth = 0;
    };

    /// `lengths` is null unless the query has lengths.
    TargetSelection(const MatrixEnds& ends, const index::Hierarchy& hierarchy,
                    const index::ShortcutLengths* lengths, Cancellation& cancellation);

    std::vector<Step> steps;
    std::uint32_t height = 0;               ///< Above every depth.
    Lists<Arc> arcs;                        ///< By step: those that come down to it.
    std::vector<std::int64_t> arc_lengths;  ///< Beside `arcs.elements`, if there are lengths.
    Lists<Link> links;                      ///< By step.
    std::vector<Gate> gates;                ///< In the order of their steps.
    Lists<std::uint32_t> boundaries;        ///< By gate: the depths of the ranks that lead into it.
};

/// Calls `visit(higher, trip)` for the arcs that a search in `direction` follows upward from the
/// rank. A cost may be infinite. Without `lengths`, each length is 0.
[[gnu::always_inline]] inline void for_each_upward_trip(const index::Hierarchy& hierarchy,
                                                        const index::ShortcutLengths* lengths,
                                                        index::Rank rank,
                                                        index::Direction direction,
                                                        const auto& visit) {
    const auto* both = lengths != nullptr ? lengths->of(rank).data() : nullptr;
    hierarchy.for_each_upward_arc(rank, direction, [&](index::Rank higher, Cost cost) {
        if (both == nullptr) return visit(higher, Trip{cost});
        visit(higher, Trip{cost, direction == index::Direction::forward ? both->up : both->down});
        ++both;
    });
}

}  // namespace vicinity::search

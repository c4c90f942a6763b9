#pragma once

#include "index/common/csr_array.h"
#include "index/hierarchy/node_order.h"

namespace vicinity::index {

class ShortcutGraph;

/// The pieces into which nested dissection has cut the search graph, down to a small size: its
/// separator decomposition (Buchhold and Wagner, "Nearest-Neighbor Queries in Customizable
/// Contraction Hierarchies and Applications"). It does not depend on costs. Immutable.
///
/// Invariants:
/// 1. Cells are numbered in postorder. The last is the root, which holds every rank.
/// 2. Any other is a subtree of the elimination tree. A path can enter or leave it only through its
///    boundary, whose ranks are all ancestors of that subtree.
class CellTree {
public:
    using Number = std::uint32_t;

    struct Cell {
        static constexpr std::size_t stored_size = 16;

        Rank first = 0;
        Rank end = 0;  ///< Excluded.
        Number parent = 0;
        Number first_descendant = 0;  ///< Its own number, if it has none.
    };

    static storage::Arrays build(const ShortcutGraph& graph);

    /// Takes its arrays from the reader, and they must outlive it.
    void read(storage::Arrays::Reader& reader);

    Number root() const { return static_cast<Number>(cells_.size() - 1); }
    const Cell& operator[](Number cell) const { return cells_[cell]; }

    /// Ascending.
    std::span<const Rank> boundary(Number cell) const { return boundaries_[cell]; }

    /// The smallest cell that holds both. REQUIRES: low <= high.
    Number cell_of(Rank low, Rank high) const;

private:
    std::span<const Cell> cells_;
    CsrArray<Rank> boundaries_;
};

}  // namespace vicinity::index

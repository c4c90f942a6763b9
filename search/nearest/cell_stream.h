#pragma once

#include "index/snapped/cell_index.h"
#include "search/nearest/keyword_streams.h"
#include "search/routing/one_to_many.h"

namespace vicinity::search {

/// Yields a cell index's rows, each with the cost of reaching its cell as a lower bound, by a
/// best-first search of the cells that hold any (Buchhold and Wagner, "Nearest-Neighbor Queries in
/// Customizable Contraction Hierarchies and Applications").
///
/// Invariant: each row not yet yielded is in `direct_` or in exactly one queue entry, whose key is
/// not above the row's cost. It ends because an entry is only replaced by those of smaller cells
/// or, once, by itself without the search's horizon.
class CellStream final : public RowStream {
public:
    /// `direct` has, in ascending order, the index's rows that a direct trip reaches. The other
    /// arguments must outlive the stream.
    CellStream(const index::CellIndex& index, const index::CellTree& cells,
               const index::RoadNetwork& network, OneToMany& costs, std::vector<Slot> direct);

    double frontier() const override;
    std::optional<Neighbor> next() override;

private:
    using Rows = std::span<const index::CellIndex::Entry>;

    struct Entry {
        Cost key;
        index::CellTree::Number cell;
        Rows rows;  // In the cell or its descendants.
        bool is_beyond_horizon = false;
    };

    void open(const Entry& entry);
    void enqueue(index::CellTree::Number cell, Rows rows, Cost floor);

    const index::CellTree& cells_;
    const index::RoadNetwork& network_;
    OneToMany& costs_;
    std::vector<Slot> direct_;
    std::size_t direct_yielded_ = 0;
    MinHeap<Entry> queue_;
    Cost reached_{0};  // The key of the cell that was opened last.
    Rows own_rows_;    // Those of its rows that are in no smaller cell, and not yet yielded.
};

}  // namespace vicinity::search

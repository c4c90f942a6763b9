#pragma once

#include "index/hierarchy/hierarchy.h"
#include "index/snapped/snapped_rows.h"

namespace vicinity::index {

/// For each row of a table's base, the smallest cell that holds every node to which the row can be
/// linked, under any metric and in either direction. Immutable, and shared by all threads.
class RowCells {
public:
    /// For a row that is off the network.
    static constexpr CellTree::Number nowhere = ~0U;

    RowCells(const SnappedRows& rows, const Hierarchy& hierarchy, Parallel parallel);

    CellTree::Number operator[](Slot slot) const { return cells_[slot]; }
    Slot size() const { return static_cast<Slot>(cells_.size()); }

private:
    std::vector<CellTree::Number> cells_;
};

/// Some rows of a table's base in the order of their cells, so that the rows within any cell are a
/// range. It is slower to search than a TargetIndex, but is far smaller, takes only a sort to
/// build, and serves every metric. Immutable, and shared by all threads.
class CellIndex {
public:
    struct Entry {
        CellTree::Number cell;
        Slot slot;
    };

    /// No slots stand for all of them. Rows that are off the network are left out.
    CellIndex(const RowCells& cells, std::span<const Slot> slots);

    std::span<const Entry> entries() const { return entries_; }
    std::size_t bytes() const { return entries_.size() * sizeof(Entry); }

private:
    std::vector<Entry> entries_;
};

}  // namespace vicinity::index

#include "search/nearest/cell_stream.h"

namespace vicinity::search {

using index::CellIndex;
using index::CellTree;

CellStream::CellStream(const CellIndex& index, const CellTree& cells,
                       const index::RoadNetwork& network, OneToMany& costs,
                       std::vector<Slot> direct)
    : cells_(cells), network_(network), costs_(costs), direct_(std::move(direct)) {
    queue_.push({Cost{0}, cells.root(), index.entries()});
}

double CellStream::frontier() const {
    if (direct_yielded_ < direct_.size()) return 0;
    if (!own_rows_.empty()) return network_.to_units(reached_);
    return queue_.empty() ? infinity : network_.to_units(queue_.top().key);
}

std::optional<Neighbor> CellStream::next() {
    if (direct_yielded_ < direct_.size()) return Neighbor{direct_[direct_yielded_++], 0, false};
    if (!own_rows_.empty()) {
        const Slot slot = own_rows_.front().slot;
        own_rows_ = own_rows_.subspan(1);
        if (std::ranges::binary_search(direct_, slot)) return std::nullopt;
        return Neighbor{slot, network_.to_units(reached_), false};
    }
    // One cell at a time, since its children may already be too far away to matter.
    if (const Entry entry = queue_.pop(); entry.is_beyond_horizon) {
        costs_.remove_horizon();
        enqueue(entry.cell, entry.rows, entry.key);
    } else {
        open(entry);
    }
    return std::nullopt;
}

void CellStream::enqueue(CellTree::Number cell, Rows rows, Cost floor) {
    const Cost key = std::max(floor, costs_.cost_to_cell(cell));
    if (key.is_finite()) queue_.push({key, cell, rows, key >= costs_.horizon()});
}

/// Takes the cell's own rows, and queues each child that has any and can be reached.
void CellStream::open(const Entry& entry) {
    Rows rest = entry.rows;
    const auto take_from = [&rest](CellTree::Number first) {
        const auto start = std::ranges::lower_bound(rest, first, {}, &CellIndex::Entry::cell);
        const Rows taken(start, rest.end());
        rest = Rows(rest.begin(), start);
        return taken;
    };
    reached_ = entry.key;
    own_rows_ = take_from(entry.cell);
    // In postorder, a cell's last child is just before it, and each child's subtree is a range.
    for (CellTree::Number taken_from = entry.cell; !rest.empty();) {
        const CellTree::Number child = taken_from - 1;
        taken_from = cells_[child].first_descendant;
        const Rows rows = take_from(taken_from);
        if (!rows.empty()) enqueue(child, rows, entry.key);
    }
}

}  // namespace vicinity::search

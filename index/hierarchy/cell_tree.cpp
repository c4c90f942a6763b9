#include "index/hierarchy/cell_tree.h"

#include "index/common/validate.h"
#include "index/hierarchy/shortcut_graph.h"

namespace vicinity::index {
namespace {

/// A subtree is a cell if it has this many ranks, and its parent's has as many more. It is a free
/// choice. A network's stored hierarchy and those of its changed costs must number their cells
/// alike, so to change it is to change the disk format.
constexpr Rank min_cell_size = 16;

}  // namespace

storage::Arrays CellTree::build(const ShortcutGraph& graph) {
    const std::vector<Rank> sizes = graph.subtree_sizes();
    std::vector<Cell> cells;
    Lists<Rank> boundaries;
    std::vector<Number> orphans;  // The cells whose parents are still to come, the nearest last.
    const auto add = [&](Rank first, Rank end, std::span<const Rank> boundary) {
        const Number number = checked_count(cells.size());
        Cell cell{first, end, number, number};
        for (; !orphans.empty() && cells[orphans.back()].first >= first; orphans.pop_back()) {
            cells[orphans.back()].parent = number;
            cell.first_descendant = cells[orphans.back()].first_descendant;
        }
        cells.push_back(cell);
        orphans.push_back(number);
        boundaries.elements.insert(boundaries.elements.end(), boundary.begin(), boundary.end());
        boundaries.end_list();
    };
    for (Rank rank = 0; rank < graph.size(); ++rank) {
        const Rank parent = graph.parents()[rank];
        const Rank around = parent == no_rank ? graph.size() : sizes[parent];
        if (std::min(sizes[rank], around - sizes[rank]) < min_cell_size) continue;
        add(rank + 1 - sizes[rank], rank + 1, graph.higher(rank));
    }
    add(0, graph.size(), {});
    storage::Arrays arrays;
    arrays.add(std::move(cells));
    CsrArray<Rank>::add(arrays, std::move(boundaries));
    return arrays;
}

void CellTree::read(storage::Arrays::Reader& reader) {
    reader.read(cells_);
    read_csr_array(reader, boundaries_);
    require_valid(!cells_.empty() && boundaries_.size() == cells_.size());
}

// The first cell that ends after `high` lies inside every cell that holds `high`.
CellTree::Number CellTree::cell_of(Rank low, Rank high) const {
    auto cell = static_cast<Number>(std::ranges::upper_bound(cells_, high, {}, &Cell::end) -
                                    cells_.begin());
    while (cells_[cell].first > low) cell = cells_[cell].parent;
    return cell;
}

}  // namespace vicinity::index

#include "index/snapped/cell_index.h"

namespace vicinity::index {
namespace {

CellTree::Number cell_of(EdgePosition position, const RoadNetwork& network,
                         const Hierarchy& hierarchy) {
    Rank low = no_rank;
    Rank high = 0;
    network.for_each_vertex_beside(position, [&](VertexId vertex) {
        for (const std::uint32_t node : network.graph().nodes_at(vertex)) {
            low = std::min(low, hierarchy.rank({node}));
            high = std::max(high, hierarchy.rank({node}));
        }
    });
    return low == no_rank ? hierarchy.cells().root() : hierarchy.cells().cell_of(low, high);
}

}  // namespace

RowCells::RowCells(const SnappedRows& rows, const Hierarchy& hierarchy, Parallel parallel)
    : cells_(rows.table().base().size(), nowhere) {
    parallel.for_each_of_many(cells_.size(), [&](std::size_t slot) {
        const SnappedPoint& point = rows.snapped_point(static_cast<Slot>(slot));
        if (point.is_on_network()) {
            cells_[slot] = cell_of(point.position(), rows.network(), hierarchy);
        }
    });
}

CellIndex::CellIndex(const RowCells& cells, std::span<const Slot> slots) {
    const std::size_t count = slots.empty() ? cells.size() : slots.size();
    entries_.reserve(count);
    for (Slot i = 0; i < count; ++i) {
        const Slot slot = slots.empty() ? i : slots[i];
        if (cells[slot] != RowCells::nowhere) entries_.push_back({cells[slot], slot});
    }
    std::ranges::sort(entries_, {}, &Entry::cell);
}

}  // namespace vicinity::index

#include "index/snapped/cell_index.h"

namespace vicinity::index {
namespace {

CellTree::Number cell_of(Slot slot, const SnappedRows& rows, const Hierarchy& hierarchy) {
    const RoadNetwork& network = rows.network();
    Rank low = no_rank;
    Rank high = 0;
    const auto include = [&](VertexId vertex) {
        for (const std::uint32_t node : network.graph().nodes_at(vertex)) {
            low = std::min(low, hierarchy.rank({node}));
            high = std::max(high, hierarchy.rank({node}));
        }
    };
    rows.for_each_end(
        slot, [&](const TripEnd& end) { network.for_each_vertex_beside(end.position, include); });
    return low == no_rank ? hierarchy.cells().root() : hierarchy.cells().cell_of(low, high);
}

}  // namespace

RowCells::RowCells(const SnappedRows& rows, const Hierarchy& hierarchy, Parallel parallel)
    : cells_(rows.table().base().size(), nowhere) {
    parallel.for_each_of_many(cells_.size(), [&](std::size_t row, Cancellation& /*own*/) {
        const auto slot = static_cast<Slot>(row);
        if (rows.is_on_network(slot)) cells_[slot] = cell_of(slot, rows, hierarchy);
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

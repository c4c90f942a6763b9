#pragma once

#include "core/base/cancellation.h"
#include "index/snapped/snapped_rows.h"

namespace vicinity::index {

/// A network Voronoi diagram. Its generators are some rows of a table's base, and each node is in
/// the cell of its nearest generator. An entry is a node that an arc from another cell leads to.
/// For each entry the diagram stores steps, with which a search crosses the cell at once.
/// Immutable, and shared by all threads.
///
/// Invariant: an entry has one step to each node just outside its cell, and to each generator that
/// has a link from the cell, that it can reach through the cell alone. The step's cost is that
/// of the cheapest such path.
///
/// Any path splits into such steps, whatever the division into cells. So the answers stay exact
/// when a generator is deleted, and a cell with a newer row is simply searched arc by arc.
class NetworkVoronoi {
public:
    /// The cell of a node that reaches no generator, or whose cell was too large to be given
    /// steps. Such nodes are searched arc by arc.
    static constexpr std::uint32_t unmapped = ~0U;
    static constexpr std::uint32_t row_flag = std::uint32_t{1} << 31;

    struct Step {
        static constexpr std::size_t stored_size = 16;

        Cost cost;
        std::uint32_t target = 0;  ///< A node of another cell, or a slot with `row_flag` set.
        std::uint32_t unused = 0;
    };

    /// `generators` are slots of the base, ascending.
    static storage::Arrays build(const SnappedRows& rows, std::span<const Slot> generators,
                                 Direction direction, Cancellation& cancellation);

    explicit NetworkVoronoi(storage::Arrays arrays);

    std::uint32_t cell(NodeId node) const { return cells_[node.value]; }
    std::span<const Step> steps(NodeId entry) const { return steps_[entry.value]; }
    std::size_t step_count() const { return steps_.element_count(); }

private:
    storage::Arrays arrays_;
    std::span<const std::uint32_t> cells_;
    CsrArray<Step> steps_;
};

}  // namespace vicinity::index

#pragma once

#include "core/base/cancellation.h"
#include "index/snapped/snapped_rows.h"

namespace vicinity::index {

/// For every node, its k nearest rows from a given set. With k = 1 this is the assignment of nodes
/// to the cells of a network Voronoi diagram.
///
/// It is Dijkstra's algorithm from all the rows at once, against the direction of travel, in which
/// a node is settled up to k times, each time for a different row. A full node passes no more rows
/// on. That loses nothing: its k rows also precede any other for every path through it.
///
/// Invariant: a node's labels are of distinct rows, in order of cost and then of id. It ends
/// because only a new label adds to the queue, and there are at most k for each node.
class NearestLabels {
public:
    struct Label {
        Cost cost;
        Slot slot = 0;
    };

    /// Where a row that has a shape is reached.
    enum class Reach { ways_in, point };

    /// `per_node` is k. `direction` is that of a search from the node to the rows. Rows off the
    /// network are skipped.
    NearestLabels(const SnappedRows& rows, std::span<const Slot> slots, std::size_t per_node,
                  Direction direction, Cancellation& cancellation, Reach reach = Reach::ways_in);

    /// By cost, then by id.
    std::span<const Label> labels(NodeId node) const {
        return {labels_.data() + node.value * per_node_, counts_[node.value]};
    }

    /// Whether the row is in the set. An origin may reach such a row by a direct trip, so the
    /// labels alone could miss it.
    bool has_row(Slot slot) const { return has_row_[slot]; }

private:
    std::size_t per_node_;
    std::vector<Label> labels_;
    std::vector<std::uint32_t> counts_;
    std::vector<bool> has_row_;
};

}  // namespace vicinity::index

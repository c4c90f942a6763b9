#pragma once

#include <array>

#include "core/containers/lists.h"

namespace vicinity::index {

/// A maximum flow from a set of sources to a set of sinks, and so a minimum cut between them. It is
/// Dinic's algorithm, for small whole capacities.
///
/// Invariant: the flow is feasible, and is conserved at every node that is not a terminal. That
/// still holds when more nodes become terminals, so a flow can be continued. Each phase searches
/// breadth first from the sources, and then sends at least one unit, so the phases end.
class MaxFlow {
public:
    enum class Side : std::uint8_t { source, sink, neither };

    /// A pair of opposite arcs, with their capacities.
    struct Pipe {
        std::uint32_t from, to;
        std::int32_t forward, backward;
    };

    MaxFlow(std::uint32_t node_count, std::span<const Pipe> pipes);

    /// Removes the flow and the terminals.
    void reset();

    void add_terminal(std::uint32_t node, Side side);

    /// Increases the flow to its maximum, and returns true. It gives up once it is above `limit`.
    bool maximize(double limit);
    std::int64_t value() const { return value_; }

    /// After `maximize`, finds the minimum cut that is nearest to one side. Returns how many nodes
    /// lie on that side of it.
    std::size_t find_cut(Side side);

    /// The node's side of the cut that was found last.
    Side side_of(std::uint32_t node) const {
        if (sides_[node] != Side::neither) return sides_[node];
        return (levels_[node] != unseen) == (searched_ == Side::source) ? Side::source : Side::sink;
    }

private:
    struct Arc {
        std::uint32_t head;
        std::uint32_t twin;
        std::int32_t residual;
        std::int32_t capacity;
    };

    static constexpr std::int32_t unseen = -1;

    void search(Side side);
    bool send_unit(std::uint32_t last_arc);

    std::vector<std::uint32_t> first_arcs_;
    std::vector<Arc> arcs_;
    std::vector<Side> sides_;
    std::array<std::size_t, 2> terminal_counts_{};
    // For each side, terminals that include all those with a neighbour outside it.
    std::array<std::vector<std::uint32_t>, 2> borders_;
    std::int64_t value_ = 0;

    // Of the last search:
    Side searched_ = Side::neither;
    std::vector<std::int32_t> levels_;
    std::vector<std::uint32_t> queue_;
    std::vector<std::uint32_t> last_arcs_;  // Those that reach the other side.

    std::vector<std::uint32_t> path_;
};

}  // namespace vicinity::index

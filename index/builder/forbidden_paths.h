#pragma once

#include <unordered_map>

#include "index/network/network_data.h"

namespace vicinity::index {

/// Recognises forbidden sequences of edges, however they overlap. It is the automaton of Aho and
/// Corasick, "Efficient String Matching: An Aid to Bibliographic Search", with directed edges as
/// its letters.
///
/// A state is a prefix of some forbidden path. Invariant: after a walk, the state is the longest
/// suffix of the walk that is such a prefix. A state's fallback is its own longest proper suffix
/// that is one, so following fallbacks visits all of them, and ends at the empty prefix.
class ForbiddenPaths {
public:
    using State = std::uint32_t;
    static constexpr State start = 0;

    /// The path has at least two edges.
    void forbid(std::span<const DirectedEdge> path);

    /// Forbids every way to take the path's first edge and then leave it before its end.
    void require(std::span<const DirectedEdge> path, const NetworkData& network,
                 const Lists<DirectedEdge>& exits);

    /// Call it after the last path has been added, and before anything below.
    void seal();

    State next(State state, DirectedEdge edge) const;

    /// Whether a walk in this state has just completed a forbidden path.
    bool is_forbidden(State state) const { return prefixes_[state].is_forbidden; }

    State state_count() const { return static_cast<State>(prefixes_.size()); }
    std::uint32_t length(State state) const { return prefixes_[state].length; }
    DirectedEdge last_edge(State state) const { return prefixes_[state].last_edge; }

private:
    struct Prefix {
        State parent = start;
        DirectedEdge last_edge;
        std::uint32_t length = 0;
        State fallback = start;
        bool is_forbidden = false;
    };

    static std::uint64_t key(State state, DirectedEdge edge) {
        return std::uint64_t{state} << 32 | edge.value;
    }

    State extend(State state, DirectedEdge edge);

    std::vector<Prefix> prefixes_{1};
    std::unordered_map<std::uint64_t, State> children_;
    std::vector<bool> is_in_a_path_;  // By directed edge. It spares most look-ups of `children_`.
};

}  // namespace vicinity::index

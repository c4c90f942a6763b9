// Directions and positions on a road network.
#pragma once

#include <array>

#include "core/base/identifiers.h"

namespace vicinity::index {

/// Whether a search follows roads from its origin, or finds what leads to it.
enum class Direction : std::uint8_t { forward, reverse };

inline constexpr std::array both_directions{Direction::forward, Direction::reverse};

inline Direction opposite(Direction direction) {
    return direction == Direction::forward ? Direction::reverse : Direction::forward;
}

/// An edge with a direction of travel: forward, from its `from` vertex, or backward.
struct DirectedEdge {
    static constexpr std::size_t stored_size = 4;

    static DirectedEdge of(EdgeId edge, bool is_backward) {
        return {2 * edge.value + (is_backward ? 1 : 0)};
    }
    static std::array<DirectedEdge, 2> both(EdgeId edge) {
        return {of(edge, false), of(edge, true)};
    }

    EdgeId edge() const { return {value / 2}; }
    bool is_backward() const { return value % 2 == 1; }
    DirectedEdge reversed() const { return {value ^ 1U}; }

    /// The fractions of the edge at which it starts and ends.
    double start() const { return is_backward() ? 1 : 0; }
    double end() const { return 1 - start(); }

    auto operator<=>(const DirectedEdge&) const = default;

    std::uint32_t value = 0;
};

/// A position on an edge, as a fraction of its length from its `from` vertex. At 0 and 1 it is a
/// vertex.
struct EdgePosition {
    EdgeId edge;
    double fraction = 0;

    bool is_vertex() const { return fraction == 0 || fraction == 1; }
    bool operator==(const EdgePosition&) const = default;
};

struct Snap {
    EdgePosition position;
    /// The snap distance: in a straight line from the point to the position.
    double snap_distance = 0;
};

}  // namespace vicinity::index

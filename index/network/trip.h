#pragma once

#include "index/network/road_geometry.h"

namespace vicinity::index {

/// A path's cost and its length. Of two paths with the same cost the shorter is the lesser, so the
/// best path between two places has one length, whichever method finds it.
struct Trip {
    Cost cost = Cost::infinite();
    std::int64_t length = 0;  ///< In the ticks of EdgeLengths.

    friend Trip operator+(Trip a, Trip b) { return {a.cost + b.cost, a.length + b.length}; }
    auto operator<=>(const Trip&) const = default;
};

inline double total_length(const RoadGeometry& roads) {
    double total = 0;
    for (EdgeId edge; edge.value < roads.edge_count(); ++edge.value) total += roads.length(edge);
    return total;
}

/// The edges' lengths in fixed point, so that their sums are exact in any order. A tick is a
/// millimetre on the sphere. On a plane it is the finest power of ten, down to a billionth, at
/// which all the edges add up to a number that a double holds exactly.
class EdgeLengths {
public:
    explicit EdgeLengths(const RoadGeometry& roads) : roads_(roads) {
        if (roads.space() == Space::sphere) return;
        const double total = total_length(roads);
        for (ticks_per_unit_ = 1e9; total * ticks_per_unit_ > 0x1p52;) ticks_per_unit_ /= 10;
    }

    std::int64_t of(EdgeId edge) const {
        return std::llround(roads_.length(edge) * ticks_per_unit_);
    }

    /// Between two fractions of the edge, in either order.
    std::int64_t between(EdgeId edge, double from, double to) const {
        const auto whole = static_cast<double>(of(edge));
        return std::abs(std::llrint(whole * to) - std::llrint(whole * from));
    }

    double to_units(std::int64_t ticks) const {
        return static_cast<double>(ticks) / ticks_per_unit_;
    }

private:
    const RoadGeometry& roads_;
    double ticks_per_unit_ = 1e3;
};

}  // namespace vicinity::index

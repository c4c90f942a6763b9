#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/types/space.h"

namespace vicinity {

/// Whether points snap to an edge while another is near. Files store these by number.
enum class Snapping : std::uint8_t {
    normal,
    if_close,     ///< A motorway: only a point that is practically on it.
    last_resort,  ///< Such as a tunnel or a ferry, which nobody can get onto from the side.
};

/// A road between two vertices, as a file or a query gives it.
struct InputEdge {
    static constexpr double closed = -1;

    /// The id that routes report: an OpenStreetMap way, a line of the file, or a row.
    std::int64_t id = 0;
    std::vector<Point> shape;  ///< At least two points.

    /// Vertex ids. Edges join where these are equal or, without them, where their ends coincide.
    std::optional<std::int64_t> source;
    std::optional<std::int64_t> target;

    double cost = closed;          ///< Along the shape. Negative closes that direction.
    double reverse_cost = closed;  ///< Against it.

    Snapping snapping = Snapping::normal;
    std::string name;
    std::string road_class;

    // Each of these is for travel along the shape, and then against it.
    std::array<bool, 2> is_local{};  ///< Whether it is closed to through traffic.
    std::array<double, 2> waits{};   ///< At the far end. It is charged only under TurnRules.
};

using EdgeSink = std::function<void(const InputEdge&)>;

}  // namespace vicinity

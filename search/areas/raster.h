#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity::search {

/// A set of the points of a lattice, and the smooth area around them. Its coordinates are whole
/// numbers, counted in cells.
///
/// Every step is monotone: given more points, and no more obstacles beyond them, it gives an area
/// that covers the one before. That holds even after a smooth map of the vertices, because two
/// outlines are either the same or apart by a good part of a cell.
class Raster {
public:
    struct Cell {
        std::int32_t x = 0;
        std::int32_t y = 0;

        bool operator==(const Cell&) const = default;
    };

    /// Appends the cell, unless it is the last one again.
    /// @throws Error `too_large` at once if it is farther from (0, 0) than any raster could reach.
    static void add(std::vector<Cell>& cells, Cell cell);

    /// The cells must not be empty.
    /// @throws Error `too_large`
    explicit Raster(const std::vector<Cell>& cells);

    /// A part of the outside that the area surrounds.
    struct Hole {
        Cell low;  ///< The corners of its bounding box.
        Cell high;
        std::function<bool(Cell)> contains;
    };
    using HasObstacle = std::function<bool(const Hole&)>;

    /// Closes the narrow gaps between the points, fills the holes that have no obstacle, and traces
    /// the outline. The result is a valid multi-polygon on the plane. It holds all that is within
    /// three quarters of a cell of a point, along each axis.
    Geometry trace(const HasObstacle& has_obstacle, Cancellation& cancellation) &&;

private:
    std::size_t index_of(Cell cell) const {
        return static_cast<std::size_t>(cell.y - low_.y) * width_ + (cell.x - low_.x);
    }

    /// Part of a row, by indexes, of which the second is excluded.
    using Run = std::pair<std::size_t, std::size_t>;

    /// REQUIRES: the runs ascend.
    Hole hole_of(const std::vector<Run>& runs) const;
    std::vector<Run> flood(std::size_t start, std::vector<std::uint8_t>& is_pending) const;
    void close_gaps(Cancellation& cancellation);
    void blur();
    void fill_holes(const HasObstacle& has_obstacle, Cancellation& cancellation);

    Cell low_;
    std::int32_t width_ = 0;
    std::int32_t height_ = 0;
    std::vector<std::uint8_t> levels_;  // Row by row. They are 0 or 1 until the blur.
};

}  // namespace vicinity::search

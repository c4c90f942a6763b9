#pragma once

#include "core/types/geometry.h"

namespace vicinity {

/// A grid of squares or hexagons over an area, numbered as in PostGIS: `i` counts columns to the
/// east and `j` rows to the north. Hexagons have flat tops, and those of odd columns are half a
/// cell higher.
///
/// On a plane, the cell (0, 0) is at the origin. On the sphere the grid is laid on Lambert's
/// azimuthal equal-area projection, about the whole degree that is nearest to the area's middle. So
/// every cell has the same area on the ground.
class Tiling {
public:
    enum class Tile : std::uint8_t { square, hexagon };

    /// Inclusive.
    struct Range {
        double size() const { return static_cast<double>(last - first) + 1; }

        std::int64_t first = 0;
        std::int64_t last = 0;
    };

    /// `edge` is positive, and the area is not empty.
    /// @throws Error `invalid_argument` if the cells would span more than a hemisphere, or are too
    /// small for the area's coordinates.
    Tiling(Tile tile, double edge, const Geometry& area);

    /// They take in every cell that meets the area.
    Range columns() const { return columns_; }
    Range rows() const { return rows_; }

    /// Neighbours have the same vertices. One that crosses longitude 180 is cut there.
    Geometry cell(std::int64_t i, std::int64_t j) const;

private:
    Box projected_bounds(const Geometry& area);
    Point project(Vector vector) const;
    Vector unproject(Point point) const;

    Tile tile_;
    double edge_;
    Space space_;
    Vector centre_;  // A unit vector.
    Frame frame_;
    Range columns_;
    Range rows_;
};

}  // namespace vicinity

#pragma once

#include <string>

#include "core/types/geometry.h"
#include "tests/support/dice.h"

namespace vicinity::tests {

/// Where shapes are drawn. Most vertices lie on a coarse grid over the box, so that shapes often
/// touch, coincide and are equally far apart. On the sphere, longitudes may run past 180.
struct ShapeRegion {
    const char* name;
    Box box;
    Space space = Space::sphere;
    double grid_distance = 0;  ///< Roughly between the grid's rows, as ST_Distance measures it.
};

/// Makes SQL expressions for random geometries.
class RandomShapes {
public:
    RandomShapes(const ShapeRegion& region, Dice& dice) : region_(region), dice_(dice) {}

    std::string point();

    /// Of any type. A few are huge, empty or NULL.
    std::string any();

private:
    Point grid_point(int column, int row) const;
    std::string vertex(Point point) const;
    std::string line(int column, int row);
    std::string box(int column, int row, int columns, int rows) const;
    std::string from_text(const std::string& wkt) const;

    const ShapeRegion& region_;
    Dice& dice_;
};

}  // namespace vicinity::tests

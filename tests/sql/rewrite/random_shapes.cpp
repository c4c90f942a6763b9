#include "tests/sql/rewrite/random_shapes.h"

#include <fmt/core.h>

#include <algorithm>

namespace vicinity::tests {
namespace {

constexpr int grid_cells = 8;  // Along each side.

}  // namespace

Point RandomShapes::grid_point(int column, int row) const {
    const auto along = [](double low, double high, int step) {
        return low + (high - low) * std::clamp(step, 0, grid_cells) / grid_cells;
    };
    Point point{along(region_.box.low.x, region_.box.high.x, column),
                along(region_.box.low.y, region_.box.high.y, row)};
    if (region_.space == Space::sphere && point.x > 180) point.x -= 360;
    return point;
}

std::string RandomShapes::vertex(Point point) const {
    // This meridian has two names.
    if (region_.space == Space::sphere && std::abs(point.x) == 180 && dice_.one_in(2))
        point.x = -point.x;
    return fmt::format("{} {}", point.x, point.y);
}

std::string RandomShapes::from_text(const std::string& wkt) const {
    return fmt::format("ST_GeomFromText('{}', {})", wkt, region_.space == Space::plane ? 0 : 4326);
}

std::string RandomShapes::point() {
    Point point = grid_point(dice_.between(0, grid_cells), dice_.between(0, grid_cells));
    if (dice_.one_in(2)) point.y = dice_.real(region_.box.low.y, region_.box.high.y);
    return from_text(fmt::format("POINT({})", vertex(point)));
}

std::string RandomShapes::line(int column, int row) {
    std::vector<std::string> vertices;
    const int direction = column < grid_cells / 2 ? 1 : -1;
    for (int count = dice_.between(2, 3); count > 0; --count) {
        vertices.push_back(vertex(grid_point(column, row)));
        column += direction * dice_.between(1, 2);
        row += dice_.between(-1, 1);
    }
    return fmt::format("LINESTRING({})", join(vertices, ","));
}

std::string RandomShapes::box(int column, int row, int columns, int rows) const {
    const Point low = grid_point(column, row);
    const Point high = grid_point(column + columns, row + rows);
    return fmt::format("ST_MakeEnvelope({}, {}, {}, {}, {})", low.x, low.y, high.x, high.y,
                       region_.space == Space::plane ? 0 : 4326);
}

std::string RandomShapes::any() {
    const int column = dice_.between(0, grid_cells - 1);
    const int row = dice_.between(0, grid_cells - 1);
    const int kind = dice_.between(0, 19);
    // A test between shapes with edges that long takes milliseconds, so they are fewer.
    const bool is_wide =
        region_.space == Space::sphere && region_.box.high.x - region_.box.low.x > 90;
    if (kind < 6 || (is_wide && kind < 18 && !dice_.one_in(6))) return point();
    if (kind < 10) return from_text(line(column, row));
    if (kind < 14) {
        const int columns = dice_.between(1, 3);
        return box(column, row, columns, dice_.between(1, 3));
    }
    switch (kind) {
        case 14: return fmt::format("ST_Buffer({}, {})", point(), region_.grid_distance);
        case 15:
            return fmt::format("ST_Difference({}, {})", box(column - 1, row - 1, 3, 3),
                               box(column, row, 1, 1));
        case 16: {
            const std::string first = point();
            return fmt::format("ST_Collect({}, {})", first, point());
        }
        case 17: return box(0, 0, grid_cells, grid_cells - dice_.between(0, 1));
        case 18: return from_text(dice_.one_of("POINT|LINESTRING|POLYGON") + " EMPTY");
        default: return "NULL";
    }
}

}  // namespace vicinity::tests

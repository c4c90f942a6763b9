// A projection bends a box's edges, and its extremes may lie inside the box. So this projects a
// grid of points over the box. Wherever the projection is smooth, no point of a cell lies further
// from the nearest of its corners than the longest step between two neighbours of the grid, so the
// grid's bounds and that step hold the box. A projection that does not bring each point of the grid
// back to where it was is being used outside its domain.
#include "server/ogc/projected_box.h"

#include "core/types/geometry_blob.h"

namespace vicinity::server::ogc {
namespace {

/// A free choice. More points take longer to project, and leave a narrower margin to search.
constexpr std::size_t points_per_side = 9;

/// In degrees, about ten metres: how far a point may move on its way there and back, as it does if
/// the two ways shift the datum differently. The box is first widened by as much.
constexpr double round_trip_tolerance = 1e-4;

Geometry grid_over(const Box& box) {
    const auto place = [](double low, double high, std::size_t step, double limit) {
        const double share = static_cast<double>(step) / (points_per_side - 1);
        return std::clamp(std::lerp(low - round_trip_tolerance, high + round_trip_tolerance, share),
                          -limit, limit);
    };
    Geometry grid{GeometryType::multi_point};
    for (std::size_t row = 0; row < points_per_side; ++row) {
        for (std::size_t column = 0; column < points_per_side; ++column) {
            grid.parts.push_back(make_point(
                {place(box.low.x, box.high.x, column, 180), place(box.low.y, box.high.y, row, 90)},
                Space::sphere));
        }
    }
    return grid;
}

double step_between(const Geometry& point, const Geometry& other) {
    return distance(point.points.at(0), other.points.at(0), Space::plane);
}

}  // namespace

std::optional<Box> projected_box(const Engine& engine, const Box& geographic, Srid srid) {
    if (geographic.low.x > geographic.high.x) return std::nullopt;
    const Geometry grid = grid_over(geographic);
    Query query{
        "SELECT ST_Transform(:grid, :srid), ST_Transform(ST_Transform(:grid, :srid), 4326)"};
    query.bind("grid", encode_geometry(grid));
    query.bind("srid", std::int64_t{srid});
    Row row;
    try {
        row = engine.result_of(std::move(query)).rows.at(0);
    } catch (const Error& error) {
        if (error.code != ErrorCode::invalid_argument) throw;
        return std::nullopt;
    }
    const Geometry there = to_geometry(row[0]);
    const Geometry back = to_geometry(row[1]);
    double margin = 0;
    for (std::size_t i = 0; i < grid.parts.size(); ++i) {
        if (step_between(grid.parts[i], back.parts[i]) > round_trip_tolerance) return std::nullopt;
        if (i % points_per_side > 0) {
            margin = std::max(margin, step_between(there.parts[i], there.parts[i - 1]));
        }
        if (i >= points_per_side) {
            margin =
                std::max(margin, step_between(there.parts[i], there.parts[i - points_per_side]));
        }
    }
    const auto [low, high] = there.bounds();
    const Box box{{low.x - margin, low.y - margin}, {high.x + margin, high.y + margin}};
    const bool fits = is_valid(box.low, Space::plane) && is_valid(box.high, Space::plane);
    return fits ? std::optional(box) : std::nullopt;
}

}  // namespace vicinity::server::ogc

#include "core/operations/tiling.h"

#include <array>

#include "core/base/error.h"
#include "core/spatial/buffer.h"

namespace vicinity {
namespace {

/// A vertex, in units of a step along each axis.
using Corner = std::pair<int, int>;

constexpr std::array<Corner, 4> square_corners = {{{0, 0}, {0, 1}, {1, 1}, {1, 0}}};

/// The steps are half an edge across, and half the height.
constexpr std::array<Corner, 6> hexagon_corners = {
    {{-2, 0}, {-1, -1}, {1, -1}, {2, 0}, {1, 1}, {-1, 1}}};

/// In the projection, a quarter of the way round the globe.
constexpr double hemisphere_radius = std::numbers::sqrt2 * earth_radius;

/// Points along the area's outline, close enough that their projection's box is nearly its own.
std::vector<Vector> outline_of(const Geometry& area) {
    constexpr double longest_step = 0.1;  // In degrees.
    std::vector<Vector> outline;
    const auto add_path = [&outline](const std::vector<Point>& points, bool is_ring) {
        for (std::size_t i = 0; i < points.size(); ++i) {
            const Point from = points[i == 0 ? 0 : i - 1];
            const Point to = points[i];
            const int steps =
                1 + static_cast<int>(std::hypot(to.x - from.x, to.y - from.y) / longest_step);
            for (int step = 1; step <= steps; ++step) {
                const double share = static_cast<double>(step) / steps;
                const Point straight{std::lerp(from.x, to.x, share),
                                     std::lerp(from.y, to.y, share)};
                outline.push_back(is_ring ? to_vector(straight, Space::sphere)
                                          : interpolate(to_vector(from, Space::sphere),
                                                        to_vector(to, Space::sphere), share,
                                                        Space::sphere));
            }
        }
    };
    area.for_each_simple([&](const Geometry& part) {
        add_path(part.points, false);
        for (const Geometry& ring : part.parts) add_path(ring.points, true);
    });
    return outline;
}

/// The cells that reach into an interval, where cell n spans from `n * pitch + low` to `n * pitch +
/// high`.
Tiling::Range cells_between(double from, double to, double pitch, double low, double high) {
    const double first = std::floor((from - high) / pitch);
    const double last = std::ceil((to - low) / pitch);
    if (std::max(std::abs(first), std::abs(last)) >= 1e15) {
        throw Error(ErrorCode::too_large, "the grid's cells are too small to be numbered");
    }
    return {static_cast<std::int64_t>(first), static_cast<std::int64_t>(last)};
}

}  // namespace

Tiling::Tiling(Tile tile, double edge, const Geometry& area)
    : tile_(tile), edge_(edge), space_(area.space) {
    const Box box = space_ == Space::plane ? area.bounds() : projected_bounds(area);
    if (tile == Tile::square) {
        columns_ = cells_between(box.low.x, box.high.x, edge, 0, edge);
        rows_ = cells_between(box.low.y, box.high.y, edge, 0, edge);
    } else {
        const double height = std::numbers::sqrt3 * edge;
        columns_ = cells_between(box.low.x, box.high.x, 1.5 * edge, -edge, edge);
        rows_ = cells_between(box.low.y, box.high.y, height, -height / 2, height);
    }
}

Box Tiling::projected_bounds(const Geometry& area) {
    const std::vector<Vector> outline = outline_of(area);
    Vector low = outline.front();
    Vector high = low;
    for (const Vector point : outline) {
        low = {std::min(low.x, point.x), std::min(low.y, point.y), std::min(low.z, point.z)};
        high = {std::max(high.x, point.x), std::max(high.y, point.y), std::max(high.z, point.z)};
    }
    const Point middle = to_point(low + high, Space::sphere);
    const Vector centre = to_vector({std::round(middle.x), std::round(middle.y)}, Space::sphere);
    centre_ = centre * (1 / earth_radius);
    frame_ = frame_at(centre, Space::sphere);
    Box box;
    for (const Vector point : outline) {
        const Point flat = project(point);
        if (!(std::hypot(flat.x, flat.y) + 2 * edge_ < hemisphere_radius)) {
            throw Error(ErrorCode::invalid_argument, "a grid cannot span more than a hemisphere")
                .with_hint("make one for each part of the area, or take smaller cells");
        }
        box.add(flat);
    }
    return box;
}

Point Tiling::project(Vector vector) const {
    const double scale = std::sqrt(2 / (1 + dot(vector, centre_) / earth_radius));
    return {scale * dot(vector, frame_.east), scale * dot(vector, frame_.north)};
}

Vector Tiling::unproject(Point point) const {
    const double fall = (point.x * point.x + point.y * point.y) / (4 * earth_radius * earth_radius);
    return (frame_.east * point.x + frame_.north * point.y) * std::sqrt(1 - fall) +
           centre_ * (earth_radius * (1 - 2 * fall));
}

Geometry Tiling::cell(std::int64_t i, std::int64_t j) const {
    const bool is_square = tile_ == Tile::square;
    const Point step =
        is_square ? Point{edge_, edge_} : Point{edge_ / 2, edge_ * std::numbers::sqrt3 / 2};
    const std::int64_t x = is_square ? i : 3 * i;
    const std::int64_t y = is_square ? j : 2 * j + (i & 1);
    std::vector<Point> ring;
    for (const auto& [dx, dy] :
         is_square ? std::span<const Corner>(square_corners) : hexagon_corners) {
        ring.push_back(
            {static_cast<double>(x + dx) * step.x, static_cast<double>(y + dy) * step.y});
    }
    if (space_ == Space::plane) {
        ring.push_back(ring.front());
        return {GeometryType::polygon, space_, {}, {make_line(std::move(ring), space_)}};
    }
    std::vector<Vector> vertices;
    for (const Point point : ring) {
        // The corners of the area's box may lie beyond the hemisphere, where no cell meets it.
        if (std::hypot(point.x, point.y) > hemisphere_radius)
            return {GeometryType::polygon, space_};
        vertices.push_back(unproject(point));
    }
    return fill_ring(vertices);
}

}  // namespace vicinity

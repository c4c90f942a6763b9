#include "sql/tiles/drawing.h"

#include "core/operations/generalize.h"
#include "core/spatial/measure.h"
#include "sql/tiles/rings.h"

namespace vicinity::sql {
namespace {

/// The tile with its buffer, in its own coordinates.
constexpr Box buffered{{-TileGrid::buffer, -TileGrid::buffer},
                       {TileGrid::extent + TileGrid::buffer, TileGrid::extent + TileGrid::buffer}};

/// How far a curve's chords, and then the simplified path, may be from it, in the tile's
/// coordinates. Free choices, which are well below a pixel.
constexpr double curve_tolerance = 0.5;
constexpr double simplify_tolerance = 1;

/// Empty if it shrinks to a point.
std::vector<Point> simplified(std::vector<Point> path, Cancellation& cancellation) {
    auto line =
        simplify(make_line(std::move(path), Space::plane), simplify_tolerance, cancellation);
    return line ? std::move(line->points) : std::vector<Point>();
}

Box bounds_of(std::span<const Point> path) {
    Box box;
    for (const Point point : path) box.add(point);
    return box;
}

/// The north-west corner of a square of one unit at the point, within the buffer.
Point unit_square_at(Point point) {
    return {std::min(std::floor(point.x), buffered.high.x - 1),
            std::min(std::floor(point.y), buffered.high.y - 1)};
}

}  // namespace

Drawing::Drawing(index::TileId tile, Reprojector& reprojector, Cancellation& cancellation)
    : grid_(tile),
      precision_{tile.on_map(TileGrid::buffer / TileGrid::extent),
                 std::ldexp(curve_tolerance / TileGrid::extent, -tile.zoom)},
      reprojector_(reprojector),
      cancellation_(cancellation),
      points_(buffered.low.x, buffered.high.x),
      lines_(points_),
      rings_(points_) {}

void Drawing::clear() {
    for (index::Pen* pen : {&points_, &lines_, &rings_}) pen->clear();
    polygons_.parts.clear();
    line_mark_ = polygon_mark_ = std::nullopt;
}

bool Drawing::empty() const {
    return points_.empty() && lines_.empty() && rings_.empty();
}

void Drawing::draw_point(Point on_map) {
    clear();
    points_.point(grid_.tile.from_map(on_map, TileGrid::extent));
}

void Drawing::draw(const Geometry& geometry) {
    clear();
    if (geometry.empty()) return;
    const MapProjection projection(reprojector_, geometry.srid(), cancellation_);
    geometry.for_each_simple([&](const Geometry& part) {
        cancellation_.poll();
        if (part.empty()) return;
        if (part.type == GeometryType::line) return add_line(part, projection);
        if (part.type == GeometryType::polygon) return add_polygon(part, projection);
        const auto on_map = projection.project(part.points.front());
        if (on_map && grid_.window.meets(Footprint::of({*on_map, *on_map}))) {
            points_.point(grid_.tile.from_map(*on_map, TileGrid::extent));
        }
    });
    draw_polygons();
    if (lines_.empty() && line_mark_) {
        const auto [x, y] = unit_square_at(*line_mark_);
        lines_.segment({x, y}, {x + 1, y});
    }
    if (rings_.empty() && polygon_mark_) {
        const auto [x, y] = unit_square_at(*polygon_mark_);
        rings_.ring(std::array<Point, 5>{{{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}, {x, y}}});
    }
}

void Drawing::for_each_shift(const Path& path, const auto& visit) {
    if (path.empty()) return;
    const Box box = bounds_of(path);
    const auto first = static_cast<std::int64_t>(std::min(0.0, std::floor(box.low.x)));
    const auto last = static_cast<std::int64_t>(std::max(0.0, std::ceil(box.high.x) - 1));
    for (std::int64_t turn = first; turn <= last; ++turn) visit(static_cast<double>(-turn));
}

Drawing::Path Drawing::in_tile(Path path, double shift, std::optional<Point>& mark) const {
    for (Point& point : path) {
        cancellation_.poll();
        point = grid_.tile.from_map({point.x + shift, point.y}, TileGrid::extent);
        if (!mark && buffered.contains(point)) mark = point;
    }
    return path;
}

/// Only the runs of segments that come near the tile are simplified.
void Drawing::add_line(const Geometry& line, const MapProjection& projection) {
    const Path on_map = projection.trace(line.points, false, precision_);
    for_each_shift(on_map, [&](double shift) {
        const Path path = in_tile(on_map, shift, line_mark_);
        for (auto first = path.begin(), last = first; last != path.end(); ++last) {
            if (last + 1 != path.end() && buffered.intersects(bounds_of({last, last + 2})))
                continue;
            if (last != first) {
                const Path run = simplified({first, last + 1}, cancellation_);
                lines_.lift();
                for (std::size_t i = 1; i < run.size(); ++i) lines_.segment(run[i - 1], run[i]);
            }
            first = last + 1;
        }
    });
}

void Drawing::add_polygon(const Geometry& polygon, const MapProjection& projection) {
    std::vector<Path> rings;
    rings.reserve(polygon.parts.size());
    for (const Geometry& ring : polygon.parts) {
        rings.push_back(projection.trace(ring.points, true, precision_));
    }
    // A hole may have started on the other side of longitude 180 from its outer ring.
    const Box outer = bounds_of(rings.front());
    const auto turns_from_outer = [&outer](const Path& ring) {
        return outer.contains(ring.front()) ? 0 : std::round(outer.centre().x - ring.front().x);
    };
    for_each_shift(rings.front(), [&](double shift) {
        Geometry part{GeometryType::polygon, Space::plane};
        for (const Path& ring : rings) {
            if (ring.empty()) continue;
            Path path = in_tile(ring, shift + turns_from_outer(ring), polygon_mark_);
            clip_ring(path, buffered);
            path = simplified(std::move(path), cancellation_);
            round_ring(path);
            if (!path.empty()) part.parts.push_back(make_line(std::move(path), Space::plane));
            if (part.parts.empty()) return;  // Holes cannot outlast the outer ring.
        }
        polygons_.parts.push_back(std::move(part));
    });
}

/// Clipping, simplifying and rounding can each make a polygon invalid. Most are one short ring,
/// which is quicker to test here than to hand to GEOS.
void Drawing::draw_polygons() {
    if (polygons_.parts.empty()) return;
    const std::vector<Geometry>& first = polygons_.parts.front().parts;
    if (polygons_.parts.size() > 1 || first.size() > 1 ||
        !is_plainly_simple(first.front().points)) {
        polygons_ = round_polygons(polygons_);
    }
    for (Geometry& polygon : polygons_.parts) {
        for (Geometry& ring : polygon.parts) {
            const bool is_outer = &ring == &polygon.parts.front();
            // A tile's y grows downwards, so a positive area is clockwise on the map.
            const bool is_clockwise = ring_area(ring.points, Space::plane) > 0;
            if (is_clockwise != is_outer) std::ranges::reverse(ring.points);
            rings_.ring(ring.points);
        }
    }
}

void Drawing::write(index::LayerWriter& layer, std::optional<std::uint64_t> id,
                    const index::TileValues& attributes) const {
    using Type = index::FeatureType;
    if (!rings_.empty()) layer.add(Type::polygon, rings_, id, attributes);
    if (!lines_.empty()) layer.add(Type::line, lines_, id, attributes);
    if (!points_.empty()) layer.add(Type::point, points_, id, attributes);
}

}  // namespace vicinity::sql

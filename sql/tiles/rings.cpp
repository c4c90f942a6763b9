#include "sql/tiles/rings.h"

namespace vicinity::sql {
namespace {

/// Every pair of edges is tested. A free choice, near where that gets as slow as GEOS.
constexpr std::size_t max_plain_vertices = 64;

/// Keeps the side of the line on which `sign` times the coordinate is at most `sign` times `limit`.
void clip_by_line(std::vector<Point>& ring, double Point::*axis, double sign, double limit) {
    const auto is_inside = [&](Point point) { return sign * point.*axis <= sign * limit; };
    if (std::ranges::all_of(ring, is_inside)) return;
    std::vector<Point> kept;
    for (std::size_t i = 1; i < ring.size(); ++i) {
        const Point a = ring[i - 1];
        const Point b = ring[i];
        if (is_inside(a) != is_inside(b)) {
            const double share = (limit - a.*axis) / (b.*axis - a.*axis);
            kept.push_back({a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share});
            kept.back().*axis = limit;
        }
        if (is_inside(b)) kept.push_back(b);
    }
    if (!kept.empty()) kept.push_back(kept.front());
    ring = std::move(kept);
}

/// Twice the signed area of the triangle. It is exact for the whole numbers of a tile.
double doubled_area(Point a, Point b, Point c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

bool segments_meet(Point a, Point b, Point c, Point d) {
    return std::min(a.x, b.x) <= std::max(c.x, d.x) && std::min(c.x, d.x) <= std::max(a.x, b.x) &&
           std::min(a.y, b.y) <= std::max(c.y, d.y) && std::min(c.y, d.y) <= std::max(a.y, b.y) &&
           doubled_area(a, b, c) * doubled_area(a, b, d) <= 0 &&
           doubled_area(c, d, a) * doubled_area(c, d, b) <= 0;
}

}  // namespace

void clip_ring(std::vector<Point>& ring, const Box& box) {
    for (double Point::*axis : {&Point::x, &Point::y}) {
        clip_by_line(ring, axis, -1, box.low.*axis);
        clip_by_line(ring, axis, 1, box.high.*axis);
    }
}

void round_ring(std::vector<Point>& ring) {
    for (Point& point : ring) point = {std::round(point.x), std::round(point.y)};
    ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
    if (ring.size() < 4) ring.clear();
}

// An edge that doubles back over the one before it also meets an edge that is not its neighbour,
// unless the ring is a triangle.
bool is_plainly_simple(std::span<const Point> ring) {
    const std::size_t edges = ring.size() - 1;
    if (edges > max_plain_vertices) return false;
    if (edges == 3) return doubled_area(ring[0], ring[1], ring[2]) != 0;
    for (std::size_t i = 0; i < edges; ++i) {
        for (std::size_t j = i + 2; j < (i == 0 ? edges - 1 : edges); ++j) {
            if (segments_meet(ring[i], ring[i + 1], ring[j], ring[j + 1])) return false;
        }
    }
    return true;
}

}  // namespace vicinity::sql

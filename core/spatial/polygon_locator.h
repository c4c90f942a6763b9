#pragma once

#include <cstdint>
#include <vector>

#include "core/types/geometry.h"

namespace vicinity {

/// Where a point lies with respect to a geometry.
enum class PointLocation : std::uint8_t { exterior, boundary, interior };

/// 1 if `point` lies to the left of the line from `from` to `to`, -1 if it lies to the right, and 0
/// if it lies on it. The answer is exact unless a product of two coordinates underflows.
int orientation(Point from, Point to, Point point);

/// Locates points in a valid polygon or multi-polygon, exactly and without allocating. It takes
/// linear time and space to build. Not thread-safe.
///
/// It counts the edges that cross a ray from the point towards the east. Two indexes make that
/// quick:
/// 1. The bounds are divided into horizontal bands, and each band lists every edge that reaches it.
/// 2. They are also divided into a grid. A cell that no edge's box meets lies wholly inside or
/// wholly
///    outside, so it remembers the answer for the first point that falls in it.
/// Both rely only on `Axis::index` never decreasing, so its rounding cannot change an answer.
class PolygonLocator {
public:
    explicit PolygonLocator(const Geometry& polygons);

    PointLocation locate(Point point);

private:
    struct Edge {
        Point low;  // Its y is not above that of `high`.
        Point high;
    };

    /// Divides an interval into equal parts.
    class Axis {
    public:
        Axis() = default;
        Axis(double low, double high, std::size_t count);

        std::size_t size() const { return last_ + 1; }

        /// The value must lie in the interval.
        std::size_t index(double value) const {
            return std::min(last_, static_cast<std::size_t>((value - low_) * scale_));
        }

    private:
        double low_ = 0;
        double scale_ = 0;
        std::size_t last_ = 0;
    };

    enum class Cell : std::uint8_t { unvisited, near_an_edge, inside, outside };

    void build_bands(const std::vector<Edge>& edges);
    void build_grid(const std::vector<Edge>& edges);
    PointLocation cast_ray(Point point) const;

    Box bounds_;
    Axis bands_;
    std::vector<std::size_t> band_starts_;  // Into `band_edges_`, with one more for the end.
    std::vector<Edge> band_edges_;
    Axis columns_;
    Axis rows_;
    std::vector<Cell> cells_;
};

}  // namespace vicinity

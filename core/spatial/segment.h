#pragma once

#include <functional>

#include "core/spatial/packed_rtree.h"

namespace vicinity {

/// The nearest point that a search has met so far, and its chord from where the search started.
struct NearestPoint {
    double chord = infinity;
    Vector point;
};

/// The path between two consecutive vertices, which may be equal. On the sphere, that of a line is
/// a great-circle arc, and that of a polygon is straight in longitude and latitude.
///
/// Distances are worked out on vectors. Boost.Geometry's cross-track and intersection strategies
/// cannot serve, since they take points under 19 cm apart to be one point.
class Segment {
public:
    /// Of a line or a road.
    Segment(Vector start, Vector end, Space space) : start_(start), end_(end), space_(space) {}

    /// Of a polygon's ring. The vectors are those of the two points.
    Segment(Point from, Point to, Vector start, Vector end, Space space);

    Vector start() const { return start_; }
    Vector end() const { return end_; }

    /// No point of it is farther than this from the straight chord between its ends.
    double bulge() const;

    /// No point of it is farther than this from the great-circle arc between its ends.
    double deviation() const;

    /// Replaces `nearest` if it has a nearer point. If it passes through `from`, but for rounding,
    /// that point is `from` itself.
    void approach(Vector from, NearestPoint& nearest) const;

    /// Takes a point of this segment and a point of the other.
    using Visit = std::function<void(Vector, Vector)>;

    /// Calls `visit` with pairs of points whose chord is at most `radius`, which `visit` may lower.
    /// Among them are each end with its nearest point on the other segment, every crossing, and
    /// the nearest pair of all. A crossing is found to within `precision`.
    void approach(const Segment& other, double precision, const double& radius,
                  const Visit& visit) const;

private:
    class PairSearch;

    bool is_a_point() const { return !is_curved_ && start_ == end_; }
    std::pair<Segment, Segment> halves() const;
    void approach_short_curve(Vector from, NearestPoint& nearest) const;

    Vector start_;
    Vector end_;
    Space space_;
    bool is_curved_ = false;  // On the sphere, and not a great-circle arc.
    Point from_;              // These two matter only if it is curved.
    Point to_;
};

/// Lower bounds on the chord from one point of the sphere to segments near it, which need only
/// their ends' longitudes and latitudes, and no trigonometry.
///
/// By the haversine formula, the squared chord to a point that is (x, y) radians away, neither over
/// d, is at least R^2 (y^2 + c (c - d) x^2) (1 - d^2 / 12), where c is the cosine of the first
/// point's latitude. That is a flat metric, in which a polygon's edge is straight.
class FlatBound {
public:
    FlatBound(Point from, Vector vector)
        : from_(from), cosine_(norm({vector.x, vector.y}) / earth_radius) {}

    /// It is 0 for a segment that is not near.
    double operator()(Point start, Point end, bool is_an_arc) const {
        const Point a{(start.x - from_.x) * radians_per_degree,
                      (start.y - from_.y) * radians_per_degree};
        const Point b{(end.x - from_.x) * radians_per_degree,
                      (end.y - from_.y) * radians_per_degree};
        const double reach = std::max({std::abs(a.x), std::abs(a.y), std::abs(b.x), std::abs(b.y)});
        if (reach > max_reach) return 0;
        const double weight = cosine_ * std::max(0.0, cosine_ - reach);
        const Point step{b.x - a.x, b.y - a.y};
        const double square = weight * step.x * step.x + step.y * step.y;
        const double along =
            square > 0 ? std::clamp(-(weight * a.x * step.x + a.y * step.y) / square, 0.0, 1.0) : 0;
        const Point foot{a.x + along * step.x, a.y + along * step.y};
        const double flat =
            std::sqrt(weight * foot.x * foot.x + foot.y * foot.y) * (1 - reach * reach);
        const double span = is_an_arc ? std::abs(step.x) + std::abs(step.y) : 0;
        // The second term is above Segment::deviation, and the last is above rounding.
        return earth_radius * (flat - span * span / 4) - 1e-6;
    }

private:
    static constexpr double max_reach = 0.05;  // In radians.

    Point from_;
    double cosine_;
};

/// Near this point, a distance below this is taken for rounding, and so for 0.
inline double rounding_at(Vector point, Space space) {
    if (space == Space::sphere) return 1e-7;  // A coordinate in degrees is good to 3e-9 m.
    return 0x1p-51 * (std::abs(point.x) + std::abs(point.y));
}

}  // namespace vicinity

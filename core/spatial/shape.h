#pragma once

#include <span>
#include <vector>

#include "core/base/cancellation.h"
#include "core/spatial/segment.h"
#include "core/types/geometry.h"

namespace vicinity {

/// A geometry that is not empty, laid out for measuring distances to it. It is a view of three flat
/// arrays, so an index can map it from a file. Thread-safe.
///
/// The vertices of its rings come first, then those of its lines, and then its lone points. A long
/// shape has a packed R-tree of its segments, in that same order, in which neighbours are close.
class Shape {
public:
    /// What leads from a vertex to the next. Files store these by number.
    enum class Step : std::uint8_t {
        ring,
        line,
        none,        ///< It is the last of a ring or a line.
        lone_point,  ///< It is a point by itself.
    };

    /// `boxes` has the shape's bounds, and then the tree if there is one.
    Shape(Space space, std::span<const Point> points, std::span<const Step> steps,
          std::span<const BoundingBox> boxes)
        : space_(space), points_(points), steps_(steps), boxes_(boxes) {}

    Space space() const { return space_; }
    std::span<const Point> points() const { return points_; }
    std::span<const Step> steps() const { return steps_; }
    std::span<const BoundingBox> boxes() const { return boxes_; }

    /// It holds the inside too, and every point within `touching_distance`.
    const BoundingBox& bounds() const { return boxes_.front(); }

    bool has_area() const { return steps_.front() == Step::ring; }
    bool has_segments() const { return steps_.front() != Step::lone_point; }
    std::span<const Point> lone_points() const;

    /// Whether the point is inside a polygon. On the boundary, the answer may be either.
    bool encloses(Point point) const { return encloses(point, to_vector(point, space_)); }

    /// 0 inside it. `vector` is that of the point.
    double distance(Point from, Vector vector) const;

    /// Whether that distance is at most `limit`, as a chord. A small limit makes this quick.
    bool is_within(double limit, Point from, Vector vector) const;

    /// A chord that is not above that distance, from the boxes alone.
    double lower_bound(Point from, Vector vector) const;

    /// A squared chord that is not above the distance from the box to its segments and points.
    double squared_lower_bound(const BoundingBox& box) const;

    /// The same, counting the inside of its polygons too.
    double squared_lower_bound_with_inside(const BoundingBox& box) const;

    /// It is the same either way round.
    double distance(const Shape& other, Cancellation& cancellation) const;

    /// A point of this shape at that distance from the other.
    Point closest_point(const Shape& other, Cancellation& cancellation) const;

    /// Whether that distance is 0.
    bool intersects(const Shape& other) const;

    /// Segment::approach, from `from` to each of its segments and points that could be near enough.
    void approach(const Segment& from, double precision, const double& radius,
                  const Segment::Visit& visit) const;

    /// The same shape, which reads its vertices' vectors instead of working them out each time.
    /// They are put in `vectors`, which must outlive the result.
    Shape with_vectors(std::vector<Vector>& vectors) const;

private:
    friend class PreparedShape;
    class SegmentReader;

    struct NearestPair {
        double distance = infinity;
        Vector own;
        Vector theirs;
    };

    bool has_tree() const { return boxes_.size() > 1; }
    PackedRTree tree() const { return {boxes_.subspan(1), points_.size()}; }
    bool encloses(Point point, Vector vector) const;
    std::optional<Point> enclosed_part_of(const Shape& other) const;
    const BoundingBox& nearest_leaf(const BoundingBox& box) const;
    double squared_bound_from_middle(const BoundingBox& box, bool with_inside) const;
    NearestPoint nearest(Point from, Vector vector, double limit) const;
    NearestPair nearest_pair(double limit, const Shape& other, Cancellation& cancellation) const;

    Space space_;
    std::span<const Point> points_;
    std::span<const Step> steps_;
    std::span<const BoundingBox> boxes_;
    std::span<const Vector> vectors_;  // Empty, unless it is from `with_vectors`.
};

/// Owns the arrays of a Shape. Immutable.
class PreparedShape {
public:
    /// The geometry must not be empty. Its polygons are repaired, as for every other operation.
    explicit PreparedShape(const Geometry& geometry);

    Shape shape() const { return {space_, points_, steps_, boxes_}; }

private:
    void add_path(std::span<const Point> points, Shape::Step step);
    void add_boxes();

    Space space_;
    std::vector<Point> points_;
    std::vector<Shape::Step> steps_;
    std::vector<BoundingBox> boxes_;
};

/// A road or an origin this near to a shape touches it. On the sphere it is a millimetre, which is
/// less than maps resolve, and more than the error of a position that was computed on a road.
inline double touching_distance(Vector point, Space space) {
    return space == Space::sphere ? 1e-3 : 1e-12 * (1 + std::abs(point.x) + std::abs(point.y));
}

}  // namespace vicinity

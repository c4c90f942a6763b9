#include "core/spatial/shape.h"

#include <cstring>

#include "core/containers/lists.h"
#include "core/spatial/topology.h"

namespace vicinity {
namespace {

/// A shape of at most this many vertices has no tree. A free choice, near where one starts to pay.
constexpr std::size_t max_vertices_without_tree = 48;

/// Up to this many, searching its tree for a bound costs about as much as the distance itself.
constexpr std::size_t max_vertices_for_one_box = 512;

BoundingBox box_of(const Segment& segment, Space space) {
    const double margin = segment.bulge() + 2 * (touching_distance(segment.start(), space) +
                                                 touching_distance(segment.end(), space));
    BoundingBox box;
    box.add(segment.start(), margin);
    box.add(segment.end(), margin);
    return box;
}

/// Any strict order of shapes serves, so long as the smaller of two usually comes first.
bool precedes(const Shape& a, const Shape& b) {
    if (a.points().size() != b.points().size()) return a.points().size() < b.points().size();
    return std::memcmp(a.points().data(), b.points().data(), a.points().size_bytes()) < 0;
}

}  // namespace

/// Gives the segment that starts at a vertex. Consecutive ones share the work on their common end.
class Shape::SegmentReader {
public:
    explicit SegmentReader(const Shape& shape) : shape_(shape) {}

    /// Nothing for the last vertex of a ring or a line.
    std::optional<Segment> at(std::size_t vertex) {
        const Step step = shape_.steps_[vertex];
        if (step == Step::none) return std::nullopt;
        const Vector start = vector(vertex);
        if (step == Step::lone_point) return Segment(start, start, shape_.space_);
        const Vector end = vector(vertex + 1);
        if (step == Step::line) return Segment(start, end, shape_.space_);
        return Segment(shape_.points_[vertex], shape_.points_[vertex + 1], start, end,
                       shape_.space_);
    }

    /// Calls `visit` with each segment, except some whose `squared_distance(box)` is too great.
    void search(const auto& squared_distance, const double& squared_radius, const auto& visit) {
        const auto take = [&](std::size_t vertex) {
            if (const auto segment = at(vertex)) visit(*segment);
        };
        if (shape_.has_tree())
            return shape_.tree().search_by(squared_distance, squared_radius, take);
        for (std::size_t vertex = 0; vertex < shape_.points_.size(); ++vertex) take(vertex);
    }

private:
    Vector vector(std::size_t vertex) {
        if (!shape_.vectors_.empty()) return shape_.vectors_[vertex];
        if (std::exchange(last_vertex_, vertex) != vertex) {
            last_vector_ = to_vector(shape_.points_[vertex], shape_.space_);
        }
        return last_vector_;
    }

    const Shape& shape_;
    std::size_t last_vertex_ = ~std::size_t{0};
    Vector last_vector_;
};

std::span<const Point> Shape::lone_points() const {
    std::size_t first = steps_.size();
    while (first > 0 && steps_[first - 1] == Step::lone_point) --first;
    return points_.subspan(first);
}

Shape Shape::with_vectors(std::vector<Vector>& vectors) const {
    vectors.resize(points_.size());
    std::ranges::transform(points_, vectors.begin(),
                           [this](Point point) { return to_vector(point, space_); });
    Shape copy = *this;
    copy.vectors_ = vectors;
    return copy;
}

// Ray casting: it counts the rings' edges that cross the point's parallel to the east of it. The
// polygons are valid, so an odd count means inside. A box's z grows with latitude, so the one tree
// also finds the edges at a latitude.
bool Shape::encloses(Point point, Vector vector) const {
    if (!has_area()) return false;
    bool is_inside = false;
    const auto count = [&](std::size_t vertex) {
        if (steps_[vertex] != Step::ring) return;
        const Point a = points_[vertex];
        const Point b = points_[vertex + 1];
        if ((a.y > point.y) == (b.y > point.y)) return;
        const double side = (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x);
        if ((side > 0) == (b.y > a.y)) is_inside = !is_inside;
    };
    if (!has_tree()) {
        for (std::size_t vertex = 0; vertex < points_.size(); ++vertex) count(vertex);
        return is_inside;
    }
    const std::size_t axis = space_ == Space::sphere ? 2 : 1;
    const double height = space_ == Space::sphere ? vector.z : vector.y;
    tree().for_each(
        [&](const BoundingBox& box) { return box.low[axis] <= height && height <= box.high[axis]; },
        count);
    return is_inside;
}

NearestPoint Shape::nearest(Point from, Vector vector, double limit) const {
    NearestPoint nearest{limit};
    double squared_radius = limit * limit;
    SegmentReader reader(*this);
    const FlatBound flat_bound(from, vector);
    const auto bound_at = [&](std::size_t vertex) {
        if (steps_[vertex] == Step::none) return infinity;
        if (steps_[vertex] == Step::lone_point || space_ == Space::plane) return 0.0;
        return flat_bound(points_[vertex], points_[vertex + 1], steps_[vertex] == Step::line);
    };
    // Turning a segment's ends into vectors costs far more than its bound does.
    const auto take = [&](std::size_t vertex, double bound) {
        if (bound > nearest.chord) return;
        if (const auto segment = reader.at(vertex)) segment->approach(vector, nearest);
        squared_radius = nearest.chord * nearest.chord;
    };
    if (has_tree()) {
        tree().search(vector, squared_radius,
                      [&](std::size_t vertex) { take(vertex, bound_at(vertex)); });
        return nearest;
    }
    std::array<double, max_vertices_without_tree> bounds{};
    std::size_t likeliest = 0;
    for (std::size_t vertex = 0; vertex < points_.size(); ++vertex) {
        bounds.at(vertex) = bound_at(vertex);
        if (bounds[vertex] < bounds[likeliest]) likeliest = vertex;
    }
    take(likeliest, bounds[likeliest]);
    for (std::size_t vertex = 0; vertex < points_.size(); ++vertex) {
        if (vertex != likeliest) take(vertex, bounds[vertex]);
    }
    return nearest;
}

double Shape::distance(Point from, Vector vector) const {
    if (bounds().squared_distance(vector) == 0 && encloses(from, vector)) return 0;
    return vicinity::distance(vector, nearest(from, vector, infinity).point, space_);
}

bool Shape::is_within(double limit, Point from, Vector vector) const {
    const double squared_distance = bounds().squared_distance(vector);
    if (squared_distance > limit * limit) return false;
    return (squared_distance == 0 && encloses(from, vector)) ||
           nearest(from, vector, std::nextafter(limit, infinity)).chord <= limit;
}

double Shape::lower_bound(Point from, Vector vector) const {
    const double to_bounds = bounds().squared_distance(vector);
    // From afar, the one box is nearly as good as all of them.
    if (points_.size() <= max_vertices_for_one_box ||
        4 * to_bounds > bounds().max_squared_distance(vector)) {
        return std::sqrt(to_bounds);
    }
    if (to_bounds == 0 && encloses(from, vector)) return 0;
    BoundingBox point;
    point.add(vector);
    return std::sqrt(nearest_leaf(point).squared_distance(point));
}

const BoundingBox& Shape::nearest_leaf(const BoundingBox& box) const {
    if (!has_tree()) return bounds();
    const PackedRTree segments = tree();
    const BoundingBox* nearest = &bounds();
    double squared_radius = infinity;
    segments.search_by(
        [&box](const BoundingBox& node) { return node.squared_distance(box); }, squared_radius,
        [&](std::uint32_t vertex) {
            if (vertex % PackedRTree::fanout != 0) return;
            const BoundingBox& leaf = segments.bounds(1, vertex / PackedRTree::fanout);
            if (leaf.squared_distance(box) > squared_radius) return;
            nearest = &leaf;
            // The next float below keeps out the nodes that only tie.
            squared_radius = std::nextafter(leaf.squared_distance(box), -infinity);
        });
    return *nearest;
}

double Shape::squared_lower_bound(const BoundingBox& box) const {
    const BoundingBox& leaf = nearest_leaf(box);
    const double between_boxes = leaf.squared_distance(box);
    // A box round long segments is mostly empty. The factor is a free choice.
    if (leaf.squared_diagonal() <= 16 * box.squared_diagonal()) return between_boxes;
    return std::max(between_boxes, squared_bound_from_middle(box, false));
}

double Shape::squared_lower_bound_with_inside(const BoundingBox& box) const {
    return std::max(bounds().squared_distance(box), squared_bound_from_middle(box, true));
}

/// It measures from the middle of the box, and takes off the radius of a ball that holds the box.
double Shape::squared_bound_from_middle(const BoundingBox& box, bool with_inside) const {
    Vector middle = box.centre();
    if (space_ == Space::sphere && norm(middle) < earth_radius / 2) return 0;
    const Point point = to_point(middle, space_);
    middle = to_vector(point, space_);
    if (with_inside && bounds().squared_distance(middle) == 0 && encloses(point, middle)) return 0;
    const double radius =
        std::sqrt(box.max_squared_distance(middle)) + touching_distance(middle, space_);
    const double beyond = nearest(point, middle, infinity).chord * (1 - 1e-9) - radius;
    return beyond > 0 ? beyond * beyond : 0;
}

void Shape::approach(const Segment& from, double precision, const double& radius,
                     const Segment::Visit& visit) const {
    const BoundingBox box = box_of(from, space_);
    double squared_radius = radius * radius;
    if (bounds().squared_distance(box) > squared_radius) return;
    SegmentReader(*this).search(
        [&box](const BoundingBox& node) { return node.squared_distance(box); }, squared_radius,
        [&](const Segment& segment) {
            from.approach(segment, precision, radius, visit);
            squared_radius = radius * radius;
        });
}

/// If their outlines do not meet, each path of the other is wholly inside or wholly outside.
std::optional<Point> Shape::enclosed_part_of(const Shape& other) const {
    if (!has_area() || !bounds().intersection(other.bounds())) return std::nullopt;
    std::optional<Point> found;
    const auto test = [&](std::size_t vertex) {
        if (!found && other.steps_[vertex] >= Step::none && encloses(other.points_[vertex])) {
            found = other.points_[vertex];
        }
    };
    if (other.has_tree()) {
        other.tree().for_each(
            [&](const BoundingBox& box) { return !found && bounds().intersection(box); }, test);
    } else {
        for (std::size_t vertex = 0; vertex < other.points_.size(); ++vertex) test(vertex);
    }
    return found;
}

/// Its distance is infinite if the chord is above the limit.
Shape::NearestPair Shape::nearest_pair(double limit, const Shape& other,
                                       Cancellation& cancellation) const {
    if (precedes(other, *this)) {
        const NearestPair reversed = other.nearest_pair(limit, *this, cancellation);
        return {reversed.distance, reversed.theirs, reversed.own};
    }
    std::optional<Point> common = enclosed_part_of(other);
    if (!common) common = other.enclosed_part_of(*this);
    if (common) return {0, to_vector(*common, space_), to_vector(*common, space_)};
    NearestPair best;
    double radius = limit;
    double squared_radius = limit * limit;
    const Segment::Visit take = [&](Vector own, Vector theirs) {
        const double apart = vicinity::distance(own, theirs, space_);
        if (apart < best.distance) best = {apart, own, theirs};
        radius = std::min(radius, norm(own - theirs));
        squared_radius = best.distance == 0 ? -1 : radius * radius;
    };
    SegmentReader(*this).search(
        [&other](const BoundingBox& box) { return other.squared_lower_bound(box); }, squared_radius,
        [&](const Segment& segment) {
            cancellation.poll();
            if (best.distance == 0) return;
            other.approach(segment, rounding_at({}, Space::sphere), radius, take);
        });
    return best;
}

double Shape::distance(const Shape& other, Cancellation& cancellation) const {
    return nearest_pair(infinity, other, cancellation).distance;
}

Point Shape::closest_point(const Shape& other, Cancellation& cancellation) const {
    const Vector closest = nearest_pair(infinity, other, cancellation).own;
    // A vertex is given as it was written, without the rounding of the way to a vector and back.
    for (const Shape* shape : {this, &other}) {
        for (const Point vertex : shape->points_) {
            if (to_vector(vertex, space_) == closest) return vertex;
        }
    }
    return to_point(closest, space_);
}

bool Shape::intersects(const Shape& other) const {
    Cancellation never;
    const double limit = touching_distance(to_vector(points_.front(), space_), space_);
    return nearest_pair(limit, other, never).distance == 0;
}

PreparedShape::PreparedShape(const Geometry& geometry) : space_(geometry.space) {
    Geometry polygons{GeometryType::multi_polygon, space_};
    geometry.for_each_simple([&](const Geometry& part) {
        if (part.type == GeometryType::polygon && !part.empty()) polygons.parts.push_back(part);
    });
    // A repair may leave lines or points where a polygon has collapsed.
    const Geometry areas = repaired(std::move(polygons));
    areas.for_each_simple([this](const Geometry& part) {
        for (const Geometry& ring : part.parts) add_path(ring.points, Shape::Step::ring);
    });
    for (const GeometryType type : {GeometryType::line, GeometryType::point}) {
        const auto add = [&](const Geometry& part) {
            if (part.type != type) return;
            add_path(part.points,
                     type == GeometryType::line ? Shape::Step::line : Shape::Step::lone_point);
        };
        areas.for_each_simple(add);
        geometry.for_each_simple(add);
    }
    // Or it may leave nothing, if a hole covers its polygon. Then the rings stand for it.
    if (points_.empty()) {
        geometry.for_each_simple([this](const Geometry& part) {
            for (const Geometry& ring : part.parts) add_path(ring.points, Shape::Step::line);
        });
    }
    add_boxes();
}

void PreparedShape::add_path(std::span<const Point> points, Shape::Step step) {
    if (points.empty()) return;
    points_.insert(points_.end(), points.begin(), points.end());
    steps_.resize(checked_count(points_.size()), step);
    if (step != Shape::Step::lone_point) steps_.back() = Shape::Step::none;
}

void PreparedShape::add_boxes() {
    const Shape unboxed = shape();
    Shape::SegmentReader reader(unboxed);
    const std::vector<BoundingBox> nodes =
        PackedRTree::build(points_.size(), [&](std::size_t vertex, BoundingBox& bounds) {
            const Vector alone =
                steps_[vertex] == Shape::Step::none ? to_vector(points_[vertex], space_) : Vector();
            bounds.add(box_of(reader.at(vertex).value_or(Segment(alone, alone, space_)), space_));
        });
    boxes_.push_back(nodes.back());
    if (points_.size() > max_vertices_without_tree) {
        boxes_.insert(boxes_.end(), nodes.begin(), nodes.end());
    }
    if (space_ == Space::plane) return;
    // Over an area of the sphere, a coordinate is greatest on the boundary or where its axis
    // emerges. A pole can only be on the boundary, as can longitude 180.
    for (const Point emergence : {Point{0, 0}, {90, 0}, {-90, 0}}) {
        if (shape().encloses(emergence)) boxes_.front().add(to_vector(emergence, space_), 1);
    }
}

}  // namespace vicinity

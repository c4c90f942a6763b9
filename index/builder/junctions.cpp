#include "index/builder/junctions.h"

#include <tuple>

#include "core/spatial/packed_rtree.h"
#include "index/common/csr_array.h"

namespace vicinity::index {
namespace {

/// From a point of an edge's shape to the next.
struct LineSegment {
    std::uint32_t edge;
    std::uint32_t first_point;
    Vector start, end;
};

/// A point to add to a segment.
struct Cut {
    std::uint32_t edge;
    std::uint32_t first_point;
    double fraction;
    Point point;

    auto order() const { return std::tie(edge, first_point, fraction, point.x, point.y); }
};

Vector flat(Point point) {
    return to_vector(point, Space::plane);
}

bool point_less(Point a, Point b) {
    return std::tie(a.x, a.y) < std::tie(b.x, b.y);
}

class CrossingFinder {
public:
    CrossingFinder(std::span<const InputEdge> edges, Space space) {
        std::vector<LineSegment> unordered;
        std::vector<Point> middles;
        Box extent;
        for (std::uint32_t edge = 0; edge < checked_count(edges.size()); ++edge) {
            const std::vector<Point>& shape = edges[edge].shape;
            for (std::uint32_t i = 0; i + 1 < shape.size(); ++i) {
                // A step across 180 degrees is no straight line in these coordinates.
                if (space == Space::sphere && std::abs(shape[i].x - shape[i + 1].x) > 180) continue;
                unordered.push_back({edge, i, flat(shape[i]), flat(shape[i + 1])});
                middles.push_back(Box{shape[i], shape[i + 1]}.centre());
                extent.add(shape[i]);
                extent.add(shape[i + 1]);
            }
        }
        tolerance_ =
            space == Space::sphere ? 1e-6 : 1e-9 * norm(flat(extent.high) - flat(extent.low));
        segments_.reserve(unordered.size());
        for (const std::uint32_t i : hilbert_order(middles)) segments_.push_back(unordered[i]);
    }

    std::vector<Cut> find(Cancellation& cancellation) && {
        const auto cover = [this](std::size_t item, BoundingBox& bounds) {
            bounds.add(segments_[item].start, tolerance_);
            bounds.add(segments_[item].end, tolerance_);
        };
        const std::vector<BoundingBox> nodes = PackedRTree::build(segments_.size(), cover);
        const PackedRTree tree(nodes, segments_.size());
        for (std::uint32_t one = 0; one < segments_.size(); ++one) {
            cancellation.advance(one, segments_.size());
            BoundingBox own;
            cover(one, own);
            const auto meets = [&own](const BoundingBox& node) {
                return node.intersection(own).has_value();
            };
            tree.search(segments_[one].start, infinity, meets, [&](std::uint32_t other) {
                cancellation.poll();
                if (one < other) compare(segments_[one], segments_[other]);
            });
        }
        return std::move(cuts_);
    }

private:
    void compare(const LineSegment& a, const LineSegment& b) {
        if (a.edge == b.edge &&
            (a.first_point + 1 == b.first_point || b.first_point + 1 == a.first_point))
            return;
        const std::array<bool, 4> touches{touch(a.start, b), touch(a.end, b), touch(b.start, a),
                                          touch(b.end, a)};
        if (std::ranges::count(touches, true) > 0) return;
        const Vector along_a = a.end - a.start;
        const Vector along_b = b.end - b.start;
        const double turn = cross(along_a, along_b).z;
        if (turn == 0) return;
        const double on_a = cross(b.start - a.start, along_b).z / turn;
        const double on_b = cross(b.start - a.start, along_a).z / turn;
        if (on_a <= 0 || on_a >= 1 || on_b <= 0 || on_b >= 1) return;
        const Vector at = a.start + along_a * on_a;
        cuts_.push_back({a.edge, a.first_point, on_a, {at.x, at.y}});
        cuts_.push_back({b.edge, b.first_point, on_b, {at.x, at.y}});
    }

    /// Whether the point is on the segment, within the tolerance. If so, and it is not already an
    /// end of the segment, the segment is cut there.
    bool touch(Vector point, const LineSegment& segment) {
        if (point == segment.start || point == segment.end) return true;
        const Vector along = segment.end - segment.start;
        const double fraction =
            std::clamp(dot(point - segment.start, along) / squared_norm(along), 0.0, 1.0);
        if (norm(segment.start + along * fraction - point) > tolerance_) return false;
        cuts_.push_back({segment.edge, segment.first_point, fraction, {point.x, point.y}});
        return true;
    }

    std::vector<LineSegment> segments_;
    double tolerance_;
    std::vector<Cut> cuts_;
};

void insert_cuts(std::vector<InputEdge>& edges, std::vector<Cut> cuts) {
    std::ranges::sort(cuts, {}, &Cut::order);
    for (auto cut = cuts.begin(); cut != cuts.end();) {
        const std::uint32_t edge = cut->edge;
        std::vector<Point> shape;
        for (std::uint32_t first_point = 0; first_point < edges[edge].shape.size(); ++first_point) {
            shape.push_back(edges[edge].shape[first_point]);
            for (; cut != cuts.end() && cut->edge == edge && cut->first_point == first_point;
                 ++cut) {
                shape.push_back(cut->point);
            }
        }
        edges[edge].shape = std::move(shape);
    }
}

void drop_repeats(std::vector<InputEdge>& edges) {
    for (InputEdge& edge : edges) {
        edge.shape.erase(std::unique(edge.shape.begin(), edge.shape.end()), edge.shape.end());
    }
    std::erase_if(edges, [](const InputEdge& edge) { return edge.shape.size() < 2; });
}

}  // namespace

void cut_at_junctions(std::vector<InputEdge> edges, Joining joining, Space space,
                      Cancellation& cancellation, const EdgeSink& sink) {
    const Cancellation::Stage stage(cancellation, "joining the lines");
    drop_repeats(edges);
    if (joining == Joining::crossings) {
        insert_cuts(edges, CrossingFinder(edges, space).find(cancellation));
        drop_repeats(edges);
    }
    std::vector<Point> points;
    for (const InputEdge& edge : edges) {
        points.insert(points.end(), edge.shape.begin(), edge.shape.end());
    }
    std::ranges::sort(points, point_less);

    std::vector<double> reached;  // The length up to each point.
    for (const InputEdge& edge : edges) {
        cancellation.poll();
        const std::vector<Point>& shape = edge.shape;
        reached.assign(shape.size(), 0);
        for (std::size_t i = 1; i < shape.size(); ++i) {
            reached[i] = reached[i - 1] + distance(shape[i - 1], shape[i], space);
        }
        for (std::ptrdiff_t first = 0, last = 1; last < std::ssize(shape); ++last) {
            if (last + 1 < std::ssize(shape) &&
                std::ranges::equal_range(points, shape[last], point_less).size() == 1) {
                continue;
            }
            const double share =
                reached.back() > 0 ? (reached[last] - reached[first]) / reached.back() : 0;
            const auto part_of = [share](double cost) {
                return cost < 0 ? InputEdge::closed : cost * share;
            };
            sink({.id = edge.id,
                  .shape = {shape.begin() + first, shape.begin() + last + 1},
                  .cost = part_of(edge.cost),
                  .reverse_cost = part_of(edge.reverse_cost),
                  .name = edge.name,
                  .road_class = edge.road_class});
            first = last;
        }
    }
}

}  // namespace vicinity::index

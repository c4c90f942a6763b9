#include "index/network/road_geometry.h"

#include <utility>

namespace vicinity::index {
namespace {

/// A point whose nearest road is a tunnel, say, or is in a component smaller than `min_component`,
/// looks this far for a better one, in metres (on a plane, in its units). A free choice, which
/// trades snap distance against being stranded.
constexpr double better_edge_radius = 200;

/// A point this close to a motorway's line is on it, in metres: about half a wide carriageway.
constexpr double close_snap_distance = 10;

/// Near this point, distances that differ by less than this are treated as equal. It is about 90
/// times a double's relative precision.
double rounding_near(Vector point) {
    return 2e-14 * (std::abs(point.x) + std::abs(point.y) + std::abs(point.z));
}

}  // namespace

bool RoadGeometry::EdgeFilter::admits(const Edge& edge, double snap_distance) const {
    const bool takes_a_snap = edge.snapping == Snapping::normal ||
                              (edge.snapping == Snapping::if_close && snap_distance <= close);
    return (takes_a_snap || !obeys_snapping) && edge.component_size >= min_component_size;
}

RoadGeometry::RoadGeometry(NetworkData network)
    : network_(std::move(network)),
      lengths_(network_.edges.size()),
      fractions_(network_.points.size()),
      segments_(network_.segment_order.size()) {
    measure_edges();
    boxes_ = PackedRTree::build(segments_.size(), [this](std::size_t item, BoundingBox& bounds) {
        const Segment& segment = segments_[item];
        // A great-circle arc lies at most this far from its chord.
        const double bulge = space() == Space::plane
                                 ? 0
                                 : squared_norm(segment.end - segment.start) / (4 * earth_radius);
        bounds.add(segment.start, bulge);
        bounds.add(segment.end, bulge);
    });
    segment_tree_ = PackedRTree(boxes_, segments_.size());
}

/// Fills in the lengths, the fractions and the segments.
void RoadGeometry::measure_edges() {
    std::vector<std::uint32_t> segment_from(network_.points.size());
    for (std::uint32_t i = 0;
         const std::uint32_t point : std::exchange(network_.segment_order, {})) {
        segment_from[point] = i++;
    }
    for (EdgeId id; id.value < edge_count(); ++id.value) {
        const std::uint32_t first = edge(id).first_point;
        const std::uint32_t last = edge(id).last_point;
        Vector start = to_vector(network_.points[first], space());
        for (std::uint32_t point = first; point < last; ++point) {
            const Vector end = to_vector(network_.points[point + 1], space());
            fractions_[point + 1] = fractions_[point] + distance(start, end, space());
            if (!segments_.empty()) segments_[segment_from[point]] = {start, end, id, point};
            start = end;
        }
        const double length = lengths_[id.value] = fractions_[last];
        for (std::uint32_t point = first; point < last; ++point) {
            fractions_[point] = length > 0 ? fractions_[point] / length : 0;
        }
        fractions_[last] = 1;
    }
}

double RoadGeometry::ticks_per_length(EdgeId id) const {
    const double ticks = static_cast<double>(std::min(edge(id).forward, edge(id).backward).ticks);
    return length(id) > 0 ? ticks / length(id) : infinity;
}

EdgePosition RoadGeometry::position_on(const Segment& segment, Vector point,
                                       double tolerance) const {
    const double before = distance(segment.start, point, space());
    const double after = distance(point, segment.end, space());
    double along = before <= tolerance ? 0 : before / (before + after);
    if (before > tolerance && after <= tolerance) along = 1;
    const auto [low, high] = extent(segment);
    return {segment.edge, std::lerp(low, high, along)};
}

std::optional<Snap> RoadGeometry::nearest(Vector from, double radius, EdgeFilter filter) const {
    const double rounding = rounding_near(from);
    const Segment* best = nullptr;
    Vector best_foot;
    double best_chord = radius + rounding;
    double squared_radius = best_chord * best_chord;
    segment_tree_.search(from, squared_radius, [&](std::uint32_t item) {
        const Segment& segment = segments_[item];
        const Vector foot = nearest_on_segment(from, segment.start, segment.end, space());
        if (squared_norm(from - foot) > squared_radius) return;
        const double chord = norm(from - foot);
        const bool is_filtered = filter.obeys_snapping || filter.min_component_size > 0;
        if (is_filtered && !filter.admits(edge(segment.edge), chord)) return;
        if (best != nullptr && chord > best_chord - rounding &&
            std::pair(ticks_per_length(best->edge), best->first_point) <
                std::pair(ticks_per_length(segment.edge), segment.first_point)) {
            return;
        }
        best = &segment;
        best_foot = foot;
        best_chord = std::min(best_chord, chord);
        squared_radius = (best_chord + rounding) * (best_chord + rounding);
    });
    if (best == nullptr) return std::nullopt;
    const double snap_distance = best_chord <= rounding ? 0 : distance(from, best_foot, space());
    if (snap_distance > radius) return std::nullopt;
    return Snap{position_on(*best, best_foot, rounding), snap_distance};
}

std::optional<Snap> RoadGeometry::nearest(const Shape& from, double radius,
                                          EdgeFilter filter) const {
    std::optional<Snap> best;
    double chord = radius;
    double squared_radius = radius * radius;
    segment_tree_.search_by(
        [&from](const BoundingBox& box) { return from.squared_lower_bound(box); }, squared_radius,
        [&](std::uint32_t item) {
            const Segment& segment = segments_[item];
            if (!filter.admits(edge(segment.edge), infinity)) return;
            from.approach({segment.start, segment.end, space()}, crossing_precision, chord,
                          [&](Vector on_road, Vector on_shape) {
                              const double apart = distance(on_road, on_shape, space());
                              if (apart > radius || (best && apart >= best->snap_distance)) return;
                              best = {position_on(segment, on_road, rounding_near(on_road)), apart};
                              chord = norm(on_road - on_shape);
                              squared_radius = chord * chord;
                          });
        });
    return best;
}

template <class From>
std::optional<Snap> RoadGeometry::snap_from(const From& from, double close) const {
    std::optional<Snap> found = nearest(from, settings().max_snap, {});
    if (!found) return found;
    const double radius = std::min(better_edge_radius, settings().max_snap);
    EdgeFilter filter{.obeys_snapping = true, .close = close};
    if (!filter.admits(edge(found->position.edge), found->snap_distance)) {
        const auto better = nearest(from, radius, filter);
        filter.obeys_snapping = better.has_value();
        if (better) found = better;
    }
    while (is_in_small_component(found->position.edge)) {
        filter.min_component_size = edge(found->position.edge).component_size + 1;
        const auto larger = nearest(from, radius, filter);
        if (!larger) break;
        found = larger;
    }
    return found;
}

std::optional<Snap> RoadGeometry::snap(Point point) const {
    return snap_from(to_vector(point, space()), close_snap_distance);
}

std::optional<Snap> RoadGeometry::snap(const Shape& shape) const {
    return snap_from(shape, -1);
}

Snap RoadGeometry::require_snap(Point point) const {
    if (const auto found = snap(point)) return *found;
    const auto far = nearest(to_vector(point, space()), infinity, {});
    if (!far) throw Error(ErrorCode::off_network, "the network has no edges");
    const Point swapped{point.y, point.x};
    throw Error(ErrorCode::off_network,
                "({0}, {1}) is {2:.0f}{4} from the nearest road, and max_snap is {3}{4}", point.x,
                point.y, far->snap_distance, settings().max_snap,
                space() == Space::sphere ? " m" : "")
        .with_hint(
            is_valid(swapped, space()) && snap(swapped)
                ? "swap the coordinates: longitude comes first, then latitude"
                : "choose a point nearer a road, or make the network with a larger max_snap");
}

Point RoadGeometry::point_at(EdgePosition position) const {
    const std::span<const Point> points = shape(position.edge);
    const auto own = std::span(fractions_).subspan(edge(position.edge).first_point, points.size());
    const std::size_t next = std::ranges::lower_bound(own, position.fraction) - own.begin();
    if (own[next] == position.fraction) return points[next];
    const double along = (position.fraction - own[next - 1]) / (own[next] - own[next - 1]);
    return to_point(interpolate(to_vector(points[next - 1], space()),
                                to_vector(points[next], space()), along, space()),
                    space());
}

std::vector<Point> RoadGeometry::shape_between(EdgeId id, double from, double to) const {
    const auto [low, high] = std::minmax(from, to);
    std::vector<Point> points{point_at({id, low})};
    for (std::uint32_t i = edge(id).first_point; i <= edge(id).last_point; ++i) {
        if (fractions_[i] > low && fractions_[i] < high) points.push_back(network_.points[i]);
    }
    points.push_back(point_at({id, high}));
    if (from > to) std::ranges::reverse(points);
    return points;
}

}  // namespace vicinity::index

#include "index/network/road_network.h"

#include "core/spatial/measure.h"
#include "index/common/validate.h"

namespace vicinity::index {
namespace {

/// A point whose nearest road is a tunnel, say, or is in a component smaller than `min_component`,
/// looks this far for a better one, in metres (on a plane, in its units). A free choice, which
/// trades snap distance against being stranded.
constexpr double better_edge_radius = 200;

/// A point this close to a motorway's line is on it, in metres: about half a wide carriageway.
constexpr double close_snap_distance = 10;

bool takes_a_snap(const RoadNetwork::Edge& edge, double snap_distance) {
    return edge.snapping == Snapping::normal ||
           (edge.snapping == Snapping::if_close && snap_distance <= close_snap_distance);
}

/// The part of an edge's cost that lies before `fraction`.
Cost share(Cost whole, double fraction) {
    return {static_cast<std::int64_t>(std::nearbyint(static_cast<double>(whole.ticks) * fraction))};
}

/// Near this point, distances that differ by less than this are treated as equal. It is about 90
/// times a double's relative precision.
double rounding_near(Vector point) {
    return 2e-14 * (std::abs(point.x) + std::abs(point.y) + std::abs(point.z));
}

}  // namespace

RoadNetwork::RoadNetwork(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    std::span<const BoundingBox> nodes;
    reader.read(header_);
    reader.read(edges_);
    reader.read(shape_points_);
    for (auto& arcs : arcs_) read_csr_array(reader, arcs);
    reader.read(segments_);
    reader.read(nodes);
    require_valid(header_.size() == 1 && arcs_[0].size() == arcs_[1].size() &&
                  shape_points_.size() == segments_.size() + edges_.size());
    segment_tree_ = PackedRTree(nodes, segments_.size());
    const std::size_t samples = std::min<std::size_t>(edges_.size(), 256);
    for (std::size_t i = 0; i < samples; ++i) {
        const Edge& sample = edges_[i * edges_.size() / samples];
        mean_cost_ +=
            to_units(std::min(sample.forward, sample.backward)) / static_cast<double>(samples);
    }
}

std::span<const RoadNetwork::ShapePoint> RoadNetwork::shape_points(EdgeId id) const {
    return shape_points_.subspan(edge(id).first_point,
                                 edge(id).last_point - edge(id).first_point + 1);
}

Cost RoadNetwork::highest_cost_within(double units) const {
    const double ticks = units * header().ticks_per_unit;
    if (ticks >= 0x1p53) return Cost::infinite() - Cost{1};
    Cost cost{static_cast<std::int64_t>(ticks) + 2};
    while (to_units(cost) > units) --cost.ticks;
    return cost;
}

double RoadNetwork::ticks_per_length(EdgeId id) const {
    const double ticks = static_cast<double>(std::min(edge(id).forward, edge(id).backward).ticks);
    const double extent = length(shape_between(id, 0, 1), space());
    return extent > 0 ? ticks / extent : infinity;
}

std::optional<Snap> RoadNetwork::nearest(Vector from, double radius, EdgeFilter filter) const {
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
        if (filter.obeys_snapping && !takes_a_snap(edge(segment.edge), chord)) return;
        if (filter.min_component_size > 0 &&
            edge(segment.edge).component_size < filter.min_component_size) {
            return;
        }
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

    const double before = distance(best->start, best_foot, space());
    const double after = distance(best_foot, best->end, space());
    double along = before <= rounding ? 0 : before / (before + after);
    if (before > rounding && after <= rounding) along = 1;
    const double fraction = std::lerp(shape_points_[best->first_point].fraction,
                                      shape_points_[best->first_point + 1].fraction, along);
    const double snap_distance = best_chord <= rounding ? 0 : distance(from, best_foot, space());
    return snap_distance <= radius ? std::optional(Snap{{best->edge, fraction}, snap_distance})
                                   : std::nullopt;
}

std::optional<Snap> RoadNetwork::snap(Point point) const {
    const Vector from = to_vector(point, space());
    std::optional<Snap> found = nearest(from, header().max_snap, {});
    if (!found) return found;
    const double radius = std::min(better_edge_radius, header().max_snap);
    EdgeFilter filter{.obeys_snapping = true};
    if (!takes_a_snap(edge(found->position.edge), found->snap_distance)) {
        const auto better = nearest(from, radius, filter);
        filter.obeys_snapping = better.has_value();
        if (better) found = better;
    }
    while (edge(found->position.edge).component_size < header().min_component) {
        filter.min_component_size = edge(found->position.edge).component_size + 1;
        const auto larger = nearest(from, radius, filter);
        if (!larger) break;
        found = larger;
    }
    return found;
}

Snap RoadNetwork::require_snap(Point point) const {
    if (const auto found = snap(point)) return *found;
    const auto far = nearest(to_vector(point, space()), infinity, {});
    if (!far) throw Error(ErrorCode::off_network, "the network has no edges");
    const Point swapped{point.y, point.x};
    throw Error(ErrorCode::off_network,
                "({0}, {1}) is {2:.0f}{4} from the nearest road, and max_snap is {3}{4}", point.x,
                point.y, far->snap_distance, header().max_snap,
                space() == Space::sphere ? " m" : "")
        .with_hint(
            is_valid(swapped, space()) && snap(swapped)
                ? "swap the coordinates: longitude comes first, then latitude"
                : "choose a point nearer a road, or make the network with a larger max_snap");
}

std::array<PartialEdge, 2> RoadNetwork::partial_edges(EdgePosition position,
                                                      Direction direction) const {
    const Edge& road = edge(position.edge);
    if (position.is_vertex()) {
        const VertexId vertex = position.fraction == 0 ? road.from : road.to;
        return {PartialEdge{vertex, Cost{0}}, PartialEdge{vertex}};
    }
    const Cost back = direction == Direction::forward ? road.backward : road.forward;
    const Cost ahead = direction == Direction::forward ? road.forward : road.backward;
    return {
        PartialEdge{road.from, back.is_finite() ? share(back, position.fraction) : back},
        PartialEdge{road.to, ahead.is_finite() ? ahead - share(ahead, position.fraction) : ahead}};
}

Cost RoadNetwork::cost_along_edge(EdgePosition from, EdgePosition to, Direction direction) const {
    if (from.edge != to.edge) return Cost::infinite();
    if (from.fraction == to.fraction) return {0};
    const bool ahead = (from.fraction < to.fraction) == (direction == Direction::forward);
    const Cost whole = ahead ? edge(from.edge).forward : edge(from.edge).backward;
    if (!whole.is_finite()) return whole;
    return {std::abs((share(whole, to.fraction) - share(whole, from.fraction)).ticks)};
}

Point RoadNetwork::point_at(EdgePosition position) const {
    const auto shape = shape_points(position.edge);
    const auto next = std::ranges::lower_bound(shape, position.fraction, {}, &ShapePoint::fraction);
    if (next->fraction == position.fraction) return next->point;
    const ShapePoint& last = *(next - 1);
    const double along = (position.fraction - last.fraction) / (next->fraction - last.fraction);
    return to_point(interpolate(to_vector(last.point, space()), to_vector(next->point, space()),
                                along, space()),
                    space());
}

std::vector<Point> RoadNetwork::shape_between(EdgeId id, double from, double to) const {
    const auto [low, high] = std::minmax(from, to);
    std::vector<Point> points{point_at({id, low})};
    for (const ShapePoint& shape_point : shape_points(id)) {
        if (shape_point.fraction > low && shape_point.fraction < high) {
            points.push_back(shape_point.point);
        }
    }
    points.push_back(point_at({id, high}));
    if (from > to) std::ranges::reverse(points);
    return points;
}

}  // namespace vicinity::index

#include "index/builder/network_builder.h"

#include <bit>
#include <tuple>

#include "index/builder/components.h"

namespace vicinity::index {
namespace {

using Edge = RoadNetwork::Edge;
using ShapePoint = RoadNetwork::ShapePoint;
using Segment = RoadNetwork::Segment;

bool shape_less(std::span<const Point> a, std::span<const Point> b) {
    return std::ranges::lexicographical_compare(
        a, b, [](Point p, Point q) { return std::tie(p.x, p.y) < std::tie(q.x, q.y); });
}

/// A positive cost is never rounded to zero ticks, since one free edge would reduce the whole
/// network's straight-line lower bound to zero.
Cost to_cost(double units, double ticks_per_unit) {
    if (units == infinity) return Cost::infinite();
    return {std::max<std::int64_t>(units > 0 ? 1 : 0, std::llround(units * ticks_per_unit))};
}

void add_arcs(storage::Arrays& arrays, std::span<const Edge> edges, std::size_t vertex_count,
              Direction direction) {
    CsrArray<RoadNetwork::Arc>::build(arrays, vertex_count, [&](const auto& add) {
        for (std::uint32_t i = 0; i < edges.size(); ++i) {
            const Edge& edge = edges[i];
            const Cost ahead = direction == Direction::forward ? edge.forward : edge.backward;
            const Cost back = direction == Direction::forward ? edge.backward : edge.forward;
            if (ahead.is_finite()) add(edge.from.value, {ahead, edge.to, {i}});
            if (back.is_finite()) add(edge.to.value, {back, edge.from, {i}});
        }
    });
}

void mark_components(std::vector<Edge>& edges, std::size_t vertex_count, std::uint32_t cap) {
    storage::Arrays arrays;
    add_arcs(arrays, edges, vertex_count, Direction::forward);
    storage::Arrays::Reader reader(arrays);
    CsrArray<RoadNetwork::Arc> arcs;
    arcs.read(reader);
    const std::vector<std::uint32_t> sizes = strong_component_sizes(arcs);
    for (Edge& edge : edges) {
        edge.component_size = std::min({sizes[edge.from.value], sizes[edge.to.value], cap});
    }
}

void add_segments(storage::Arrays& arrays, const std::vector<Segment>& unordered,
                  std::span<const Point> middles, Space space) {
    std::vector<Segment> segments;
    segments.reserve(unordered.size());
    for (const std::uint32_t i : hilbert_order(middles)) segments.push_back(unordered[i]);
    auto nodes = PackedRTree::build(segments.size(), [&](std::size_t item, BoundingBox& bounds) {
        const Segment& segment = segments[item];
        // A great-circle arc lies at most this far from its chord.
        const double bulge = space == Space::plane
                                 ? 0
                                 : squared_norm(segment.end - segment.start) / (4 * earth_radius);
        bounds.add(segment.start, bulge);
        bounds.add(segment.end, bulge);
    });
    arrays.add(std::move(segments));
    arrays.add(std::move(nodes));
}

}  // namespace

std::uint32_t NetworkBuilder::vertex_at(Point point, std::optional<std::int64_t> name) {
    // Adding zero turns -0 into 0. A named vertex's key ends in the bits of a NaN, so it cannot
    // equal the key of a point.
    const Key key = name ? Key{*name, ~0ULL}
                         : Key{std::bit_cast<std::uint64_t>(point.x + 0.0),
                               std::bit_cast<std::uint64_t>(point.y + 0.0)};
    const auto [entry, is_new] = numbers_.try_emplace(key, checked_count(vertices_.size()));
    if (is_new) vertices_.push_back(point);
    ends_meet_ = ends_meet_ && vertices_[entry->second] == point;
    return entry->second;
}

void NetworkBuilder::add(const InputEdge& edge) {
    if (edge.cost < 0 && edge.reverse_cost < 0) return;
    const std::uint32_t first = checked_count(points_.size());
    for (const Point point : edge.shape) {
        if (points_.size() == first || point != points_.back()) points_.push_back(point);
    }
    if (points_.size() == first + 1) {
        if (edge.source == edge.target) {
            return points_.pop_back();  // It goes nowhere.
        }
        points_.push_back(edge.shape.back());
    }
    pending_edges_.push_back(
        {vertex_at(edge.shape.front(), edge.source), vertex_at(edge.shape.back(), edge.target),
         first, checked_count(points_.size()), edge.cost < 0 ? infinity : edge.cost,
         edge.reverse_cost < 0 ? infinity : edge.reverse_cost, edge.id, edge.snapping});
}

std::span<Point> NetworkBuilder::shape(const PendingEdge& pending) {
    return {points_.data() + pending.first_point, points_.data() + pending.end_point};
}

/// Numbers the vertices along a Hilbert curve, so that neighbours on the map are close in memory.
void NetworkBuilder::renumber_vertices() {
    numbers_ = decltype(numbers_)();
    const std::vector<std::uint32_t> order = hilbert_order(vertices_);
    std::vector<std::uint32_t> numbers(order.size());
    for (std::uint32_t i = 0; i < order.size(); ++i) numbers[order[i]] = i;
    for (PendingEdge& pending : pending_edges_) {
        pending.from = numbers[pending.from];
        pending.to = numbers[pending.to];
    }
}

void NetworkBuilder::merge_coinciding() {
    for (PendingEdge& pending : pending_edges_) {
        bool needs_reversing = pending.from > pending.to;
        if (pending.from == pending.to) {
            const std::vector<Point> reversed(shape(pending).rbegin(), shape(pending).rend());
            needs_reversing = shape_less(reversed, shape(pending));
        }
        if (!needs_reversing) continue;
        std::ranges::reverse(shape(pending));
        std::swap(pending.from, pending.to);
        std::swap(pending.forward, pending.backward);
    }
    const auto less = [this](const PendingEdge& a, const PendingEdge& b) {
        if (a.from != b.from || a.to != b.to) {
            return std::tie(a.from, a.to) < std::tie(b.from, b.to);
        }
        return shape_less(shape(a), shape(b));
    };
    std::ranges::stable_sort(pending_edges_, less);
    std::size_t kept = 0;
    for (const PendingEdge pending : pending_edges_) {
        if (kept == 0 || less(pending_edges_[kept - 1], pending)) {
            pending_edges_[kept++] = pending;
            continue;
        }
        PendingEdge& twin = pending_edges_[kept - 1];
        if (std::min(pending.forward, pending.backward) < std::min(twin.forward, twin.backward)) {
            twin.id = pending.id;
        }
        twin.forward = std::min(twin.forward, pending.forward);
        twin.backward = std::min(twin.backward, pending.backward);
        twin.snapping = std::min(twin.snapping, pending.snapping);
    }
    pending_edges_.resize(kept);
}

/// The ticks in a unit of cost. A tick is a millimetre or a millisecond, or a billionth if the unit
/// is unknown. It is coarser only if the sum of all costs would otherwise not be exact in a double.
double NetworkBuilder::choose_scale(const NetworkOptions& options) const {
    double total = 0;
    for (const PendingEdge& pending : pending_edges_) {
        for (const double cost : {pending.forward, pending.backward}) {
            total += cost < infinity ? cost : 0;
        }
    }
    double scale = options.unit == Unit::none ? 1e9 : 1e3;
    while (total * scale > 0x1p52 && scale >= 1) scale /= 10;
    if (scale < 1) {
        throw Error(ErrorCode::invalid_argument,
                    "the network's costs add up to {:g}, and the limit is 4.5e15", total)
            .with_hint("close a direction with a negative or NULL cost, not with a huge one");
    }
    return scale;
}

storage::Arrays NetworkBuilder::finish(const NetworkOptions& options,
                                       Cancellation& cancellation) && {
    renumber_vertices();
    merge_coinciding();
    RoadNetwork::Header header{choose_scale(options), options.max_snap, ends_meet_ ? infinity : 0,
                               options.min_component, options.space,    options.unit};
    std::vector<Edge> edges;
    std::vector<ShapePoint> shape_points;
    std::vector<Segment> segments;
    std::vector<Point> middles;
    for (const PendingEdge& pending : pending_edges_) {
        cancellation.poll();
        const std::uint32_t first = checked_count(shape_points.size());
        const std::span<const Point> points = shape(pending);
        double length = 0;
        shape_points.push_back({points.front(), 0});
        Vector start = to_vector(points.front(), options.space);
        for (std::uint32_t i = 1; i < points.size(); ++i) {
            const Vector end = to_vector(points[i], options.space);
            length += distance(start, end, options.space);
            shape_points.push_back({points[i], length});
            segments.push_back({start, end, {checked_count(edges.size())}, first + i - 1});
            middles.push_back(Box{points[i - 1], points[i]}.centre());
            start = end;
        }
        for (ShapePoint& shape_point : std::span(shape_points).subspan(first)) {
            shape_point.fraction = length > 0 ? shape_point.fraction / length : 0;
        }
        shape_points.back().fraction = 1;
        const Cost forward = to_cost(pending.forward, header.ticks_per_unit);
        const Cost backward = to_cost(pending.backward, header.ticks_per_unit);
        edges.push_back({{pending.from},
                         {pending.to},
                         forward,
                         backward,
                         pending.id,
                         first,
                         checked_count(shape_points.size() - 1)});
        edges.back().snapping = pending.snapping;
        if (length > 0) {
            header.min_ticks_per_distance =
                std::min(header.min_ticks_per_distance,
                         static_cast<double>(std::min(forward, backward).ticks) / length);
        }
    }
    if (header.min_ticks_per_distance == infinity) header.min_ticks_per_distance = 0;
    if (options.min_component > 0) mark_components(edges, vertices_.size(), options.min_component);

    storage::Arrays arrays;
    arrays.add(std::vector{header});
    arrays.add(edges);
    arrays.add(std::move(shape_points));
    add_arcs(arrays, edges, vertices_.size(), Direction::forward);
    add_arcs(arrays, edges, vertices_.size(), Direction::reverse);
    add_segments(arrays, segments, middles, options.space);
    return arrays;
}

}  // namespace vicinity::index

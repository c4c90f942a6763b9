#include "sql/tiles/map_projection.h"

#include "index/network/road_tile_index.h"

namespace vicinity::sql {
namespace {

/// A segment is halved at most this often. That is enough for the longest at the last zoom, and it
/// ends the halving where a path jumps, as it does over a pole.
constexpr int max_halvings = 24;

/// Of a footprint, as a share of the map's width: 600 m at most. A free choice, which trades a
/// tight box for a long segment against the vertices that it takes.
constexpr double footprint_tolerance = 0x1p-16;

/// How far a curve may stray from its chord on the map. A great circle or a line that is straight
/// in longitude and latitude has a curvature of at most 2 pi there, and so strays by 0.8 times the
/// square of the chord. The rest is room for the distortion of a projected system.
double max_bulge(double width, double height) {
    return 2 * (width * width + height * height);
}

bool is_on_edge(Point point) {
    return point.y == 0 || point.y == 1;
}

}  // namespace

/// Adaptive subdivision: it halves a segment until its chord is within the tolerance of the curve,
/// or the curve cannot reach the window.
class MapProjection::Tracer {
public:
    struct Vertex {
        Point source;
        Point on_map;
    };

    Tracer(const MapProjection& projection, bool is_ring, const Precision& precision)
        : projection_(projection),
          precision_(precision),
          has_arcs_(projection.to_sphere_ == nullptr && !is_ring),
          may_wrap_(projection.to_sphere_ != nullptr || !is_ring) {}

    void extend(const Vertex& from, const Vertex& to, int halvings = 0) {
        projection_.cancellation_.poll();
        const double step = to.on_map.x - from.on_map.x;
        const double turn = may_wrap_ && std::abs(step) > 0.5 ? std::copysign(1, step) : 0;
        // A planar segment may go either way round the globe. Its eighths go the short way.
        const bool is_unclear = !has_arcs_ && halvings < 3 && std::abs(step) > 0.25;
        if (halvings < max_halvings &&
            (is_unclear || needs_halving(from.on_map, {to.on_map.x - turn, to.on_map.y}))) {
            const Point source = middle(from.source, to.source);
            if (const auto on_map = projection_.project(source)) {
                extend(from, {source, *on_map}, halvings + 1);
                return extend({source, *on_map}, to, halvings + 1);
            }
        }
        turns -= turn;
        path.push_back({to.on_map.x + turns, to.on_map.y});
    }

    std::vector<Point> path;
    double turns = 0;  ///< How often it has crossed longitude 180 eastwards.

private:
    bool needs_halving(Point from, Point to) const {
        // Where a curve reaches the map's edge, it has a corner.
        const double bulge = is_on_edge(from) != is_on_edge(to)
                                 ? std::hypot(to.x - from.x, to.y - from.y)
                                 : max_bulge(to.x - from.x, to.y - from.y);
        if (bulge <= precision_.tolerance) return false;
        return std::ranges::any_of(std::array{0.0, -1.0, 1.0}, [&](double shift) {
            return precision_.window.intersects(
                {{std::min(from.x, to.x) - bulge + shift, std::min(from.y, to.y) - bulge},
                 {std::max(from.x, to.x) + bulge + shift, std::max(from.y, to.y) + bulge}});
        });
    }

    Point middle(Point a, Point b) const {
        if (!has_arcs_) return {(a.x + b.x) / 2, (a.y + b.y) / 2};
        constexpr Space sphere = Space::sphere;
        return to_point(interpolate(to_vector(a, sphere), to_vector(b, sphere), 0.5, sphere),
                        sphere);
    }

    const MapProjection& projection_;
    const Precision& precision_;
    bool has_arcs_;
    bool may_wrap_;  // A polygon on the sphere never crosses longitude 180.
};

MapProjection::MapProjection(Reprojector& reprojector, Srid srid, Cancellation& cancellation)
    : cancellation_(cancellation) {
    if (srid == 0) {
        throw Error(ErrorCode::unsupported, "SRID 0 has no place on a map of the world")
            .with_hint("a view with ST_SetSRID(geom, srid) AS geom can say where it is");
    }
    if (srid != sphere_srid) to_sphere_ = &reprojector.operation(srid, sphere_srid);
}

std::optional<Point> MapProjection::project(Point point) const {
    if (to_sphere_ != nullptr) {
        point = to_sphere_->apply(point);
        if (!std::isfinite(point.x) || !std::isfinite(point.y)) return std::nullopt;
    }
    const Point flat = index::to_mercator(point);
    return Point{std::clamp(flat.x, 0.0, 1.0), std::clamp(flat.y, 0.0, 1.0)};
}

std::vector<Point> MapProjection::trace(std::span<const Point> points, bool is_ring,
                                        const Precision& precision) const {
    Tracer tracer(*this, is_ring, precision);
    std::vector<Point>& path = tracer.path;
    path.reserve(points.size());
    Tracer::Vertex last;
    for (const Point source : points) {
        const auto on_map = project(source);
        if (!on_map) return {};
        if (path.empty()) {
            path.push_back(*on_map);
        } else {
            tracer.extend(last, {source, *on_map});
        }
        last = {source, *on_map};
    }
    if (is_ring && tracer.turns != 0) {
        const auto [north, south] = std::ranges::minmax(path, {}, &Point::y);
        const double pole = north.y + south.y < 1 ? 0 : 1;
        path.insert(path.end(), {{path.back().x, pole}, {path.front().x, pole}, path.front()});
    }
    return std::move(path);
}

Footprint MapProjection::footprint(Point point) const {
    const auto on_map = project(point);
    return on_map ? Footprint::of({*on_map, *on_map}) : Footprint();
}

Footprint MapProjection::footprint(std::span<const Point> points, bool is_ring) const {
    if (points.size() == 1) return footprint(points.front());
    Box box;
    for (const Point point : trace(points, is_ring, {{{0, 0}, {1, 1}}, footprint_tolerance})) {
        box.add(point);
    }
    if (box.empty()) return {};
    if (box.low.x < 0 || box.high.x > 1) box = {{0, box.low.y}, {1, box.high.y}};
    const double bulge =
        std::min(footprint_tolerance, max_bulge(box.high.x - box.low.x, box.high.y - box.low.y));
    return Footprint::of(
        {{box.low.x - bulge, box.low.y - bulge}, {box.high.x + bulge, box.high.y + bulge}});
}

Footprint MapProjection::footprint(const Geometry& geometry) const {
    Footprint all;
    geometry.for_each_simple([&](const Geometry& part) {
        part.for_each_path(
            [&](std::span<const Point> points) { all.add(footprint(points, part.has_parts())); });
    });
    return all;
}

Footprint MapProjection::footprint(const Shape& shape) const {
    using Step = Shape::Step;
    Footprint all;
    const std::span<const Step> steps = shape.steps();
    for (std::size_t first = 0, last = 0; last < steps.size(); ++last) {
        if (steps[last] != Step::none && steps[last] != Step::lone_point) continue;
        all.add(
            footprint(shape.points().subspan(first, last + 1 - first), steps[first] == Step::ring));
        first = last + 1;
    }
    return all;
}

Geometry MapProjection::envelope(const Box& box) {
    const auto longitude = [](double x) { return std::clamp(x * 360 - 180, -180.0, 180.0); };
    const auto latitude = [](double y) {
        if (y <= 0 || y >= 1) return y <= 0 ? 90.0 : -90.0;
        return std::atan(std::sinh((1 - 2 * y) * std::numbers::pi)) / radians_per_degree;
    };
    return make_envelope({longitude(box.low.x), latitude(box.high.y)},
                         {longitude(box.high.x), latitude(box.low.y)}, Space::sphere);
}

}  // namespace vicinity::sql

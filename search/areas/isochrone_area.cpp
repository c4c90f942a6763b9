// The roads that are reached are drawn on a Raster, which gives the area around them.
//
// A higher limit must give an area that covers that of a lower one, so nothing here may depend on
// the limit: neither the lattice, nor the places at which a road is sampled. To serve both a short
// walk and a long drive, the lattice is instead warped, so that its cells grow with the square root
// of their distance from the origin.
#include "search/areas/isochrone_area.h"

#include "search/areas/flat_map.h"
#include "search/areas/raster.h"
#include "search/routing/route.h"

namespace vicinity::search {
namespace {

/// In the finest cells: the distance at which a cell has grown by a factor of the root of 2.
constexpr double warp_radius = 32;

/// In degrees. An arc that spans less is drawn straight.
constexpr double longest_straight = 0.02;

/// Calls `visit` with the ends of each half of a segment that the part between two shares of its
/// length meets, and with that part as shares of the half.
void for_each_half(Point from, Point middle, Point to, double low, double high, const auto& visit) {
    if (low < 0.5) visit(from, middle, 2 * low, std::min(2 * high, 1.0));
    if (high >= 0.5) visit(middle, to, std::max(2 * low - 1, 0.0), 2 * high - 1);
}

/// A point at the distance r from the origin is at w on the lattice, where
/// r = w + w^2 / (4 * warp_radius).
class WarpedLattice {
public:
    WarpedLattice(Point origin, const index::RoadGeometry& roads)
        : map_(origin, roads.space()), space_(roads.space()), cell_(finest_detail(roads)) {}

    const FlatMap& map() const { return map_; }

    /// Calls `visit` with the cells of the part of a segment between two shares of its length. Each
    /// point of that part is within a quarter of a cell of one that is sampled.
    void for_each_cell(Point from, Point to, double low, double high, const auto& visit) const {
        const double extent = std::max(std::abs(from.x - to.x), std::abs(from.y - to.y));
        if (space_ == Space::sphere && extent > longest_straight &&
            distance(from, to, space_) > cell_) {
            const Point middle = to_point(
                interpolate(to_vector(from, space_), to_vector(to, space_), 0.5, space_), space_);
            return for_each_half(from, middle, to, low, high,
                                 [&](auto... half) -> void { for_each_cell(half..., visit); });
        }
        for_each_flat_cell(in_cells(from), in_cells(to), low, high, visit);
    }

    /// As FlatMap::restore.
    Point restore(Point on_lattice) const {
        const double scale = cell_ * (1 + length_of(on_lattice) / (4 * warp_radius));
        return map_.restore({on_lattice.x * scale, on_lattice.y * scale});
    }

private:
    static double length_of(Point flat) { return std::sqrt(flat.x * flat.x + flat.y * flat.y); }

    /// r / w, which is also a cell's least extent at that distance.
    static double stretch_at(double r) { return (1 + std::sqrt(1 + r / warp_radius)) / 2; }

    Point in_cells(Point point) const {
        const Point flat = map_.flatten(point);
        return {flat.x / cell_, flat.y / cell_};
    }

    /// A long segment is halved, so that each half is sampled as finely as its own place needs.
    static void for_each_flat_cell(Point from, Point to, double low, double high,
                                   const auto& visit) {
        constexpr double most_steps = 64;
        const Point along{to.x - from.x, to.y - from.y};
        const double length = length_of(along);
        const double steps =
            std::ceil(2 * length / stretch_at(std::max(length_of(from) - length, 0.0)));
        if (steps > most_steps) {
            const Point middle{from.x + along.x / 2, from.y + along.y / 2};
            return for_each_half(from, middle, to, low, high,
                                 [&](auto... half) -> void { for_each_flat_cell(half..., visit); });
        }
        for (auto step = std::lrint(low * steps); step <= std::lrint(high * steps); ++step) {
            const double share = step == 0 ? 0 : static_cast<double>(step) / steps;
            const Point flat{from.x + share * along.x, from.y + share * along.y};
            const double shrink = 1 / stretch_at(length_of(flat));
            visit(Raster::Cell{coordinate_of(flat.x * shrink), coordinate_of(flat.y * shrink)});
        }
    }

    /// One that is far beyond any raster's size is clamped.
    static std::int32_t coordinate_of(double value) {
        return static_cast<std::int32_t>(std::lrint(std::clamp(value, -1e9, 1e9)));
    }

    FlatMap map_;
    Space space_;
    double cell_;
};

std::vector<Raster::Cell> cells_of(const std::vector<RouteSegment>& pieces,
                                   const index::RoadGeometry& roads, const WarpedLattice& lattice,
                                   Cancellation& cancellation) {
    std::vector<Raster::Cell> cells{{0, 0}};
    const auto add = [&cells](Raster::Cell cell) { Raster::add(cells, cell); };
    for (const RouteSegment& piece : pieces) {
        cancellation.poll();
        const auto [low, high] = std::minmax(piece.from, piece.to);
        const std::span<const Point> points = roads.shape(piece.edge);
        const std::span<const double> fractions = roads.shape_fractions(piece.edge);
        for (std::size_t i = 1; i < points.size(); ++i) {
            const double start = fractions[i - 1];
            const double end = fractions[i];
            if (end < low || start > high) continue;
            lattice.for_each_cell(points[i - 1], points[i],
                                  low <= start ? 0 : (low - start) / (end - start),
                                  high >= end ? 1 : (high - start) / (end - start), add);
        }
    }
    return cells;
}

/// Whether the hole has a road that points snap to. No road that is reached is in a hole.
/// The roads of small components count only if `counts_small_components`.
bool has_road(const Raster::Hole& hole, const index::RoadGeometry& roads,
              const WarpedLattice& lattice, bool counts_small_components) {
    // The warp bends the box's sides, so the disc through its corners is widened.
    constexpr double widening = 1.25;
    const auto vector_at = [&](double x, double y) {
        return to_vector(lattice.restore({x, y}), roads.space());
    };
    const Vector centre =
        vector_at((hole.low.x + hole.high.x) / 2.0, (hole.low.y + hole.high.y) / 2.0);
    double radius = 0;
    for (const std::int32_t x : {hole.low.x - 1, hole.high.x + 1}) {
        for (const std::int32_t y : {hole.low.y - 1, hole.high.y + 1}) {
            radius = std::max(radius, widening * norm(vector_at(x, y) - centre));
        }
    }
    bool is_found = false;
    roads.for_each_segment(
        [&](const BoundingBox& box) {
            return !is_found && box.squared_distance(centre) <= radius * radius;
        },
        [&](const index::RoadGeometry::Segment& segment) {
            const index::Edge& edge = roads.edge(segment.edge);
            if (edge.snapping != Snapping::normal ||
                (!counts_small_components && roads.is_in_small_component(segment.edge))) {
                return;
            }
            const auto ends =
                roads.shape(segment.edge).subspan(segment.first_point - edge.first_point);
            lattice.for_each_cell(ends[0], ends[1], 0, 1, [&](Raster::Cell cell) {
                is_found = is_found || hole.contains(cell);
            });
        });
    return is_found;
}

}  // namespace

Geometry isochrone_area(const index::RoadNetwork& network, const index::TripEnd& origin, Cost limit,
                        index::Direction direction, SearchContext context) {
    const index::RoadGeometry& roads = network.geometry();
    const WarpedLattice lattice(origin.point, roads);
    const std::vector<RouteSegment> pieces =
        reached_roads(network, origin, limit, direction, context);
    std::vector<Raster::Cell> cells = cells_of(pieces, roads, lattice, context.cancellation);
    if (origin.gap <= limit) {
        lattice.for_each_cell(origin.point, roads.point_at(origin.position), 0, 1,
                              [&cells](Raster::Cell cell) { Raster::add(cells, cell); });
    }
    // Where the origin had no larger component to snap to, neither have the points around it.
    const bool is_all_small = roads.is_in_small_component(origin.position.edge);
    Geometry area = Raster(cells).trace(
        [&](const Raster::Hole& hole) { return has_road(hole, roads, lattice, is_all_small); },
        context.cancellation);
    const bool is_on_sphere = roads.space() == Space::sphere;
    area.transform([&](Point& point) {
        point = lattice.restore(point);
        // To about a millimetre, which halves its GeoJSON.
        if (is_on_sphere)
            point = {std::round(point.x * 1e8) / 1e8, std::round(point.y * 1e8) / 1e8};
    });
    return lattice.map().finish(std::move(area));
}

}  // namespace vicinity::search

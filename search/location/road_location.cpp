// The best location on a network, from a finite set of candidates that holds an optimum.
//
// Between neighbouring vertices and sites, the distance to a site is the minimum of two linear
// functions, one for each way along the road. So the cost is concave there, and on any allowed
// interval it is least at an end. (A trip from a vertex makes no turn there, which can only lower
// the cost at that end.) A shape counts as a site at each of its ways in, and costs nothing
// along a road inside it. The candidates are therefore the vertices, the sites, and the positions
// where a road meets the border of the region or of a disc.
//
// Invariant: the heap holds both ends of every such interval, so the first allowed candidate is
// optimal. The allowed area only shrinks, so one that is refused is never needed again. The search
// ends because it adds finitely many candidates for each of at most `count` answers.
#include "core/spatial/measure.h"
#include "search/location/allowed_area.h"
#include "search/location/road_costs.h"

namespace vicinity::search {
namespace {

using index::EdgePosition;
using index::RoadGeometry;

class RoadLocator {
public:
    RoadLocator(const LocationQuery& query, SnappedCriteria snapped, SearchContext context)
        : query_(query),
          roads_(snapped.front()->network().geometry()),
          context_(context),
          costs_(query, snapped, context),
          area_(query) {}

    std::vector<Location> run() && {
        std::vector<bool> listed(roads_.vertex_count());
        for (std::uint32_t i = 0; i < roads_.edge_count(); ++i) {
            if (!can_hold_a_location({i})) continue;
            for (const double end : {0.0, 1.0}) {
                const VertexId vertex = end == 0 ? roads_.edge({i}).from : roads_.edge({i}).to;
                if (!listed[vertex.value]) add({{i}, end});
                listed[vertex.value] = true;
            }
        }
        for (const EdgePosition position : costs_.site_positions(context_.cancellation)) {
            add(position);
        }
        // On the sphere, pieces of 0.02 degrees (about 2 km) are straight enough for a circle
        // around each to hold it, and keep that circle small. The length is a free choice.
        for (const auto& edge : area_.border()) {
            for_each_piece(edge.from, edge.to, query_.space == Space::sphere ? 0.02 : infinity,
                           [this](Point from, Point to) { add_border_crossings(from, to); });
        }
        std::vector<Location> locations;
        while (!candidates_.empty() && locations.size() < query_.count) {
            context_.cancellation.poll();
            const EdgePosition position = candidates_.pop().position;
            const Point point = roads_.point_at(position);
            if (!area_.allows(point)) continue;
            locations.push_back(costs_.location({position, {}, point}));
            area_.keep_away_from(point);
            if (locations.size() < query_.count) add_disc_crossings(to_vector(point, query_.space));
        }
        return locations;
    }

private:
    struct Candidate {
        double key;
        EdgePosition position;
    };

    /// A point in a tunnel, say, would snap to another road, and so have another cost.
    bool can_hold_a_location(EdgeId edge) const {
        return roads_.edge(edge).snapping != Snapping::last_resort;
    }

    void add(EdgePosition position) {
        context_.cancellation.poll();
        if (!can_hold_a_location(position.edge)) return;
        const double cost = costs_.cost({position, {}, roads_.point_at(position)});
        if (cost < infinity) {
            candidates_.push({cost, position});
        }
    }

    /// If `side` differs at the two fractions, bisects to where it changes, and adds the positions
    /// on either side. 52 halvings exhaust the precision of a fraction.
    void add_crossing(EdgeId edge, double low, double high, const auto& side) {
        const auto side_at = [&](double fraction) {
            return side(roads_.point_at({edge, fraction}));
        };
        const bool first = side_at(low);
        if (first == side_at(high)) return;
        const double margin = (high - low) * 1e-9;
        for (int halvings = 0; halvings < 52; ++halvings) {
            const double middle = (low + high) / 2;
            (side_at(middle) == first ? low : high) = middle;
        }
        // The outer two are there in case the area's own test rounds the other way.
        for (const double fraction : {low, high, low - margin, high + margin}) {
            add({edge, std::clamp(fraction, 0.0, 1.0)});
        }
    }

    /// Adds the positions where roads meet one edge of the border. It may add others on the same
    /// line, which does no harm.
    void add_border_crossings(Point from, Point to) {
        const Space space = query_.space;
        const Vector middle = to_vector(Box{from, to}.centre(), space);
        // A circle around the edge, with margins for its curve on the sphere and for rounding.
        const double radius = 1.01 * norm(middle - to_vector(from, space)) + 1e-9 * norm(middle);
        // Positive to the left of the edge, negative to its right, and zero on its line.
        const auto turn = [&](Point point) {
            const double east =
                space == Space::sphere ? std::remainder(point.x - from.x, 360) : point.x - from.x;
            return (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * east;
        };
        roads_.for_each_segment_near(middle, radius, [&](const RoadGeometry::Segment& segment) {
            context_.cancellation.poll();
            if (norm(middle - nearest_on_segment(middle, segment.start, segment.end, space)) >
                radius) {
                return;
            }
            // A great circle can cross a border that is straight in coordinates twice, so a long
            // segment is tested in pieces of under 2 km. Two crossings within one piece are missed.
            const double length = space == Space::sphere ? norm(segment.end - segment.start) : 0;
            const int pieces = 1 + static_cast<int>(length / 2000);
            const auto [low, high] = roads_.extent(segment);
            const Point start = roads_.point_at({segment.edge, low});
            const Point end = roads_.point_at({segment.edge, high});
            if (pieces == 1 && turn(start) * turn(end) > 0) return;
            for (int i = 0; i < pieces; ++i) {
                add_crossing(segment.edge, std::lerp(low, high, 1.0 * i / pieces),
                             std::lerp(low, high, (i + 1.0) / pieces),
                             [&](Point point) { return turn(point) > 0; });
            }
            // The border is allowed, so a road that touches it or runs along it has allowed
            // points there although it never changes side. They end at a shape point of the
            // road, or at an end of the border's edge.
            if (turn(start) == 0 && low > 0) add({segment.edge, low});
            if (turn(end) == 0 && high < 1) add({segment.edge, high});
            if (turn(start) != 0 || turn(end) != 0) return;
            for (const Point corner : {from, to}) {
                add_crossing(segment.edge, low, high, [&](Point point) {
                    const Vector from_corner{point.x - corner.x, point.y - corner.y};
                    return dot(from_corner, {end.x - start.x, end.y - start.y}) >= 0;
                });
            }
        });
    }

    /// Adds the positions where roads cross the circle of radius APART. A segment crosses it at
    /// most once on each side of its point nearest to the centre.
    void add_disc_crossings(Vector centre) {
        const Space space = query_.space;
        const auto is_clear = [&](Point point) {
            return distance(centre, to_vector(point, space), space) >= query_.apart;
        };
        roads_.for_each_segment_near(
            centre, query_.apart, [&](const RoadGeometry::Segment& segment) {
                context_.cancellation.poll();
                const double length = distance(segment.start, segment.end, space);
                if (length == 0) return;
                const Vector foot = nearest_on_segment(centre, segment.start, segment.end, space);
                const auto [low, high] = roads_.extent(segment);
                const double nearest = std::lerp(
                    low, high, std::min(1.0, distance(segment.start, foot, space) / length));
                add_crossing(segment.edge, low, nearest, is_clear);
                add_crossing(segment.edge, nearest, high, is_clear);
            });
    }

    const LocationQuery& query_;
    const RoadGeometry& roads_;
    SearchContext context_;
    RoadCosts costs_;
    AllowedArea area_;
    MinHeap<Candidate> candidates_;
};

}  // namespace

std::vector<Location> locate_on_roads(const LocationQuery& query, SnappedCriteria snapped,
                                      SearchContext context) {
    return RoadLocator(query, snapped, context).run();
}

}  // namespace vicinity::search

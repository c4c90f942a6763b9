// A greedy spanner of the area's reduced visibility graph.
//
// A shortest path inside a polygon bends only at corners, and is tangent to the ring at each one
// where it bends. So it consists of sides, and of links between corners that see each other and
// that each are an entry or a point of tangency. Those links are the candidates.
//
// Keeping them all would give a square with k entries up to k^2 / 2 edges. The greedy spanner takes
// them shortest first, and keeps one only if the graph so far has no path between its ends that is
// within the stretch.
//
// Invariant: every candidate considered so far has such a path. At the end, each link of a shortest
// path can therefore be replaced by one, which keeps the whole path within the stretch.
#include "datasets/osm/area_crossings.h"

#include "core/containers/min_heap.h"

namespace vicinity::datasets {
namespace {

using Link = OpenArea::Link;

/// Positive if `c` is left of the line from `a` to `b`, and zero if it is on it.
double orientation(Point a, Point b, Point c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// For the even-odd rule: whether the side from `a` to `b` crosses the ray east from `start`.
bool crosses_ray(Point a, Point b, Point start) {
    return (a.y > start.y) != (b.y > start.y) && (orientation(a, b, start) > 0) == (b.y > a.y);
}

/// Tests which links are candidates. It counts ten-millionths of a degree from the first corner.
/// These are whole numbers below 10^7, so every orientation is exact in a double.
class Visibility {
public:
    explicit Visibility(const OpenArea& area) : area_(area), neighbors_(area.corners.size()) {
        const Point origin = area.corners.front().point;
        for (const auto& [point, is_entry] : area.corners) {
            points_.push_back(
                {std::round((point.x - origin.x) * 1e7), std::round((point.y - origin.y) * 1e7)});
        }
        for (const auto& [a, b] : area.sides) {
            neighbors_[a].push_back(b);
            neighbors_[b].push_back(a);
        }
    }

    bool are_rings_closed() const {
        return std::ranges::all_of(neighbors_, [](const auto& own) { return own.size() % 2 == 0; });
    }

    /// Whether a shortest path between entries may use the link, if it lies inside.
    bool is_useful(Link link) const {
        return may_bend_at(link.first, link.second) && may_bend_at(link.second, link.first);
    }

    /// Whether the link, apart from its ends, is in the interior. One that touches a corner is not,
    /// but then each of its two parts may be.
    bool lies_inside(Link link) const {
        const Point from = points_[link.first];
        const Point to = points_[link.second];
        const Point middle = Box{from, to}.centre();
        bool is_inside = false;
        for (const auto& [first, second] : area_.sides) {
            const Point a = points_[first];
            const Point b = points_[second];
            const double side_of_a = orientation(from, to, a);
            const double side_of_b = orientation(from, to, b);
            if ((side_of_a == 0 && is_between(from, to, a)) ||
                (side_of_b == 0 && is_between(from, to, b)) ||
                (side_of_a * side_of_b < 0 &&
                 orientation(a, b, from) * orientation(a, b, to) < 0) ||
                (side_of_a == 0 && side_of_b == 0 && is_between(a, b, middle))) {
                return false;
            }
            if (crosses_ray(a, b, middle)) is_inside = !is_inside;
        }
        return is_inside;
    }

private:
    /// For a point on the line through `a` and `b`: whether it is strictly between them.
    static bool is_between(Point a, Point b, Point point) {
        return (point.x - a.x) * (point.x - b.x) + (point.y - a.y) * (point.y - b.y) < 0;
    }

    /// Where rings touch, a corner has more than two neighbours, and is taken as an entry is.
    bool may_bend_at(std::uint32_t corner, std::uint32_t towards) const {
        const std::vector<std::uint32_t>& own = neighbors_[corner];
        if (area_.corners[corner].is_entry || own.size() != 2) return true;
        const auto side_of = [&](std::uint32_t other) {
            return orientation(points_[corner], points_[towards], points_[other]);
        };
        return side_of(own[0]) * side_of(own[1]) >= 0;
    }

    const OpenArea& area_;
    std::vector<Point> points_;
    std::vector<std::vector<std::uint32_t>> neighbors_;
};

/// The sides and the links that have been kept. Distances only fall as links are added, so those of
/// an earlier search remain upper bounds, and most questions need no new search.
class Spanner {
public:
    explicit Spanner(std::size_t size) : arcs_(size), bounds_(size) {}

    void add(Link link, double length) {
        arcs_[link.first].push_back({length, link.second});
        arcs_[link.second].push_back({length, link.first});
    }

    bool joins(Link link, double max_length) {
        std::vector<double>& bounds = bounds_[link.first];
        if (bounds.empty() || bounds[link.second] > max_length) bounds = distances_from(link.first);
        return bounds[link.second] <= max_length;
    }

private:
    struct Step {
        double key;  // A length.
        std::uint32_t corner;
    };

    /// Dijkstra's algorithm.
    std::vector<double> distances_from(std::uint32_t origin) const {
        std::vector<double> distances(arcs_.size(), infinity);
        distances[origin] = 0;
        MinHeap<Step> heap;
        heap.push({0, origin});
        while (!heap.empty()) {
            const auto [reached, corner] = heap.pop();
            if (reached > distances[corner]) continue;
            for (const auto [length, next] : arcs_[corner]) {
                if (reached + length >= distances[next]) continue;
                distances[next] = reached + length;
                heap.push({distances[next], next});
            }
        }
        return distances;
    }

    std::vector<std::vector<Step>> arcs_;
    std::vector<std::vector<double>> bounds_;
};

bool is_worth_crossing(const OpenArea& area) {
    Box box;
    for (const OpenArea::Corner& corner : area.corners) box.add(corner.point);
    return std::ranges::count(area.corners, true, &OpenArea::Corner::is_entry) > 1 &&
           area.corners.size() <= max_area_corners && box.high.x - box.low.x < 1 &&
           box.high.y - box.low.y < 1;
}

}  // namespace

bool OpenArea::contains(Point point) const {
    const auto crosses = [&](Link side) {
        return crosses_ray(corners[side.first].point, corners[side.second].point, point);
    };
    return std::ranges::count_if(sides, crosses) % 2 == 1;
}

std::vector<Link> crossings_of(const OpenArea& area, Cancellation& cancellation) {
    if (!is_worth_crossing(area)) return {};
    const Visibility visibility(area);
    if (!visibility.are_rings_closed()) return {};
    const auto length_of = [&area](Link link) {
        return distance(area.corners[link.first].point, area.corners[link.second].point,
                        Space::sphere);
    };
    std::vector<std::pair<double, Link>> candidates;
    for (std::uint32_t a = 0; a < area.corners.size(); ++a) {
        for (std::uint32_t b = a + 1; b < area.corners.size(); ++b) {
            cancellation.poll();
            if (visibility.is_useful({a, b}) && visibility.lies_inside({a, b})) {
                candidates.emplace_back(length_of({a, b}), Link{a, b});
            }
        }
    }
    std::ranges::sort(candidates);

    Spanner spanner(area.corners.size());
    for (const Link& side : area.sides) spanner.add(side, length_of(side));
    std::vector<Link> crossings;
    for (const auto& [length, link] : candidates) {
        cancellation.poll();
        if (spanner.joins(link, length * max_crossing_stretch)) continue;
        spanner.add(link, length);
        crossings.push_back(link);
    }
    return crossings;
}

}  // namespace vicinity::datasets

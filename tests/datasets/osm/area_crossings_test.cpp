#include "datasets/osm/area_crossings.h"

#include <gtest/gtest.h>

#include "core/spatial/relation.h"
#include "core/spatial/topology.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

using datasets::OpenArea;
using Matrix = std::vector<std::vector<double>>;

/// The test's areas have whole coordinates, in steps of about a metre.
constexpr double degrees_per_step = 1e-5;

/// Adds a ring, and makes about a third of its corners entries.
void add_ring(OpenArea& area, const std::vector<Point>& ring, Dice& dice) {
    const auto first = static_cast<std::uint32_t>(area.corners.size());
    const auto size = static_cast<std::uint32_t>(ring.size());
    for (std::uint32_t i = 0; i < size; ++i) {
        area.corners.push_back(
            {{ring[i].x * degrees_per_step, ring[i].y * degrees_per_step}, dice.one_in(3)});
        area.sides.emplace_back(first + i, first + (i + 1) % size);
        if (dice.one_in(2)) std::swap(area.sides.back().first, area.sides.back().second);
    }
}

/// A star-shaped ring with a corner on each of up to 16 rays. Many corners are collinear.
std::vector<Point> star(Dice& dice, Point centre, int min_steps, int max_steps) {
    constexpr std::array<Point, 4> quadrant = {{{2, 0}, {2, 1}, {2, 2}, {1, 2}}};
    std::vector<Point> ring;
    for (int turns = 0; turns < 4; ++turns) {
        for (Point ray : quadrant) {
            if (ray.x + ray.y == 3 && dice.one_in(2)) continue;
            for (int i = 0; i < turns; ++i) ray = {-ray.y, ray.x};
            const int steps = dice.between(min_steps, max_steps);
            ring.push_back({centre.x + ray.x * steps, centre.y + ray.y * steps});
        }
    }
    return ring;
}

/// The shortest walks between all corners, over the sides and the links (Floyd and Warshall).
Matrix shortest_walks(const OpenArea& area, std::vector<OpenArea::Link> links) {
    links.insert(links.end(), area.sides.begin(), area.sides.end());
    const std::size_t size = area.corners.size();
    Matrix walks(size, std::vector<double>(size, infinity));
    for (const auto& [a, b] : links) {
        walks[a][b] = walks[b][a] =
            distance(area.corners[a].point, area.corners[b].point, Space::sphere);
    }
    for (std::size_t via = 0; via < size; ++via) {
        for (std::vector<double>& from : walks) {
            for (std::size_t to = 0; to < size; ++to) {
                from[to] = std::min(from[to], from[via] + walks[via][to]);
            }
        }
    }
    return walks;
}

Geometry polygon_of(const std::vector<std::vector<Point>>& rings) {
    Geometry lines{GeometryType::collection, Space::plane};
    for (std::vector<Point> ring : rings) {
        ring.push_back(ring.front());
        lines.parts.push_back(make_line(ring, Space::plane));
    }
    return enclosed_area(lines);
}

/// Every link that GEOS finds inside.
std::vector<OpenArea::Link> all_links_inside(const PreparedGeometry& inside,
                                             const std::vector<Point>& corners) {
    std::vector<OpenArea::Link> links;
    for (std::uint32_t a = 0; a < corners.size(); ++a) {
        for (std::uint32_t b = a + 1; b < corners.size(); ++b) {
            if (inside.contains(make_line({corners[a], corners[b]}, Space::plane))) {
                links.emplace_back(a, b);
            }
        }
    }
    return links;
}

TEST(AreaCrossings, StayInsideAndJoinEntriesWithinTheStretch) {
    Cancellation cancellation;
    std::size_t kept = 0;
    std::size_t possible = 0;
    for (unsigned seed = 0; seed < 200; ++seed) {
        Dice dice(seed);
        std::vector<std::vector<Point>> rings{star(dice, {0, 0}, 12, dice.one_in(4) ? 12 : 24)};
        for (const double x : {-8.0, 8.0}) {
            if (dice.one_in(2)) rings.push_back(star(dice, {x, 0}, 1, 3));
        }
        OpenArea area;
        std::vector<Point> corners;
        for (const auto& ring : rings) {
            add_ring(area, ring, dice);
            corners.insert(corners.end(), ring.begin(), ring.end());
        }
        const Geometry polygon = polygon_of(rings);
        const PreparedGeometry prepared(polygon);
        for (int left = dice.between(0, 6); left > 0; --left) {
            // An entry within the area. The fractions keep it off the sides.
            const Point point{dice.between(-30, 30) + 0.01, dice.between(-30, 30) + 0.37};
            const Point degrees{point.x * degrees_per_step, point.y * degrees_per_step};
            const bool is_inside = prepared.contains(make_point(point, Space::plane));
            ASSERT_EQ(area.contains(degrees), is_inside) << "seed " << seed;
            if (!is_inside) continue;
            area.corners.push_back({degrees, true});
            corners.push_back(point);
        }
        const auto crossings = datasets::crossings_of(area, cancellation);
        const auto inside = all_links_inside(prepared, corners);
        for (const OpenArea::Link& link : crossings) {
            ASSERT_TRUE(std::ranges::binary_search(inside, link)) << "seed " << seed;
        }
        const Matrix ours = shortest_walks(area, crossings);
        const Matrix best = shortest_walks(area, inside);
        for (std::size_t a = 0; a < ours.size(); ++a) {
            for (std::size_t b = 0; b < a; ++b) {
                if (!area.corners[a].is_entry || !area.corners[b].is_entry) continue;
                ASSERT_LE(ours[a][b], best[a][b] * datasets::max_crossing_stretch + 1e-6)
                    << "seed " << seed;
            }
        }
        kept += crossings.size();
        possible += inside.size();
    }
    EXPECT_LT(kept * 3, possible);
}

TEST(AreaCrossings, ThereAreNoneInAnOpenRingOrAnEmptyArea) {
    Cancellation cancellation;
    OpenArea area{{{{0, 0}, true}, {{1e-3, 0}}, {{1e-3, 1e-3}, true}, {{0, 1e-3}}},
                  {{0, 1}, {1, 2}, {2, 3}, {3, 0}}};
    EXPECT_EQ(datasets::crossings_of(area, cancellation), (std::vector<OpenArea::Link>{{0, 2}}));
    area.sides.pop_back();
    EXPECT_TRUE(datasets::crossings_of(area, cancellation).empty());
    EXPECT_TRUE(datasets::crossings_of({}, cancellation).empty());
}

}  // namespace
}  // namespace vicinity::tests

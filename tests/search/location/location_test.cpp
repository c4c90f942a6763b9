// A location is checked three ways: its cost is what the rows say, no sampled point beats it or its
// lower bound, and the methods agree.
#include <gtest/gtest.h>

#include "core/spatial/measure.h"
#include "core/spatial/relation.h"
#include "core/types/geometry.h"
#include "core/types/wkt.h"
#include "tests/support/lattice.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

double number(const Value& value) {
    return to_number(value, "a result");
}

struct Site {
    Point point;
    int stop = 0;
    double scale = 1;
    double plus = 0;
};

struct Problem {
    Problem(Dice& dice, Space given, const std::function<Site()>& make_site) : space(given) {
        const bool has_scales_or_pluses = dice.one_in(2);
        std::string sql = fmt::format(
            "CREATE TABLE sites (kind TEXT, scale REAL, plus REAL, geom GEOMETRY({}));", srid());
        for (int kind = dice.between(1, 4); kind > 0; --kind) {
            weights.push_back(dice.one_in(2) ? 1 : dice.between(1, 6));
            for (int i = dice.between(1, 9), first = i; i > 0; --i) {
                if (i == first) sites.emplace_back();
                Site site = make_site();
                if (has_scales_or_pluses) {
                    std::tie(site.scale, site.plus) =
                        std::pair(dice.between(1, 3), dice.between(0, 4));
                }
                sites.back().push_back(site);
                sql +=
                    fmt::format("INSERT INTO sites VALUES ('k{}', {}, {}, ST_Point({}, {}, {}));",
                                kind, site.scale, site.plus, site.point.x, site.point.y, srid());
            }
            near += fmt::format("{0} sites MATCHING 'k{1}' AS k{1} WEIGHT {2} {3}",
                                near.empty() ? "NEAR" : ",", kind, weights.back(),
                                has_scales_or_pluses ? "SCALED BY scale PLUS plus" : "");
        }
        db.run(sql);
    }

    int srid() const { return space == Space::plane ? 0 : 4326; }

    double cost(const std::function<double(const Site&)>& distance_to) const {
        double sum = 0;
        for (std::size_t kind = 0; kind < sites.size(); ++kind) {
            double minimum = infinity;
            for (const Site& site : sites[kind]) {
                minimum = std::min(minimum, site.scale * distance_to(site) + site.plus);
            }
            sum += weights[kind] * minimum;
        }
        return sum;
    }

    double cost(Point point) const {
        return cost([&](const Site& site) { return distance(point, site.point, space); });
    }

    std::vector<Row> find(int count, std::string_view clauses) {
        return db
            .run(fmt::format("SELECT geom, cost, lower_bound FROM (FIND {} BEST LOCATIONS {} {})",
                             count, near, clauses))
            .rows;
    }

    Space space;
    TestDatabase db;
    std::vector<std::vector<Site>> sites;
    std::vector<double> weights;
    std::string near;
};

/// Where sites lie: scattered, or on a coarse grid where many coincide or line up.
struct Terrain {
    explicit Terrain(Dice& given) : dice(given), is_coarse(dice.one_in(2)) {
        std::tie(space, box) = dice.pick(std::array<std::pair<Space, Box>, 7>{
            {{Space::plane, {{0, 0}, {100, 100}}},
             {Space::plane, {{0, 0}, {1, 1}}},
             {Space::plane, {{2.6e6, 1.2e6}, {2.61e6, 1.21e6}}},
             {Space::sphere, {{7, 43}, {7.2, 43.1}}},
             {Space::sphere, {{179, -1}, {181, 1}}},
             {Space::sphere, {{-180, 88}, {180, 90}}},
             {Space::sphere, {{-170, -70}, {170, 70}}}}});
    }

    Point at(double u, double v) const {
        const Point point{std::lerp(box.low.x, box.high.x, u), std::lerp(box.low.y, box.high.y, v)};
        return space == Space::plane
                   ? point
                   : Point{std::remainder(point.x, 360), std::clamp(point.y, -90.0, 90.0)};
    }
    Point any() const { return at(dice.real(0, 1), dice.real(0, 1)); }
    Site site() const {
        return {is_coarse ? at(dice.between(0, 3) / 3.0, dice.between(0, 3) / 3.0) : any()};
    }

    Dice& dice;
    bool is_coarse;
    Space space;
    Box box;
};

/// Samples the terrain, then closes in on the best sample.
double min_sampled_cost(const Problem& problem, const Terrain& terrain,
                        const std::function<bool(Point)>& allowed) {
    double minimum = infinity;
    Point best{0.5, 0.5};
    for (int i = 0; i < 4000; ++i) {
        const double radius = i < 2000 ? 0.6 : 0.1 * std::pow(0.994, i - 2000);
        const Point base = i < 2000 ? Point{0.5, 0.5} : best;
        const Point sample{base.x + terrain.dice.real(-radius, radius),
                           base.y + terrain.dice.real(-radius, radius)};
        const Point point = terrain.at(sample.x, sample.y);
        if (const double cost = problem.cost(point); cost < minimum && allowed(point)) {
            std::tie(minimum, best) = std::pair(cost, sample);
        }
    }
    return minimum;
}

void check_answer(const Problem& problem, const Row& answer, double sampled) {
    const double cost = number(answer[1]);
    const double bound = number(answer[2]);
    EXPECT_NEAR(problem.cost(to_geometry(answer[0]).points.at(0)), cost, 1e-9 * cost + 1e-7);
    EXPECT_LE(bound, cost);
    EXPECT_LE(cost, std::max(bound * (1 + 1e-6), bound + 1e-3));
    EXPECT_LE(bound, sampled * (1 + 1e-9) + 1e-6);
}

/// Measured in the plane, since a polygon's edges are straight in its coordinates in either space.
bool is_on_border(Point point, const Geometry& polygon) {
    Cancellation never;
    const Geometry ring = make_line(polygon.parts.at(0).points, Space::plane);
    return PreparedGeometry(ring).distance(make_point(point, Space::plane), never).value() < 1e-6;
}

TEST(Location, MethodsFindTheOptimumAndProveIt) {
    for (unsigned seed = 1; seed <= 200 && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const Terrain terrain(dice);
        Problem problem(dice, terrain.space, [&] { return terrain.site(); });
        const double sampled = min_sampled_cost(problem, terrain, [](Point) { return true; });
        const double reference = number(problem.find(1, "USING ssc").at(0)[1]);
        const bool has_scales_or_pluses = problem.near.find("SCALED") != std::string::npos;
        for (const char* method : {"USING ssc", "USING bounds", "", "USING mbrb",
                                   has_scales_or_pluses ? "" : "USING rrb"}) {
            SCOPED_TRACE(method);
            check_answer(problem, problem.find(1, method).at(0), std::min(sampled, reference));
        }
        const double step = distance(terrain.at(0.4, 0.4), terrain.at(0.4, 0.41), terrain.space);
        const Row on_grid = problem.find(1, fmt::format("USING ssl({})", step)).at(0);
        EXPECT_NEAR(problem.cost(to_geometry(on_grid[0]).points.at(0)), number(on_grid[1]),
                    1e-9 * number(on_grid[1]) + 1e-7);
        EXPECT_LE(number(on_grid[2]), reference + 1e-6);
        EXPECT_LE(number(on_grid[1]) - number(on_grid[2]),
                  step * 3 * 6 * 4 / std::numbers::sqrt2 * 1.0001);
    }
}

TEST(Location, SitesTooCloseToMeasureCountAsCoincident) {
    TestDatabase db;
    db.run(
        "CREATE TABLE s (kind TEXT, geom GEOMETRY(0)); INSERT INTO s VALUES ('a', 'POINT(0 0)'), "
        "('b', 'POINT(-2.7e-162 0)'), ('c', 'POINT(1000 1000)'), ('d', 'POINT(1000 -1000)')");
    EXPECT_EQ(db.text("SELECT round(cost), round(lower_bound) FROM (FIND BEST LOCATION NEAR "
                      "s MATCHING 'a' WEIGHT 0.1, s MATCHING 'b' WEIGHT 1.1, s MATCHING 'c', "
                      "s MATCHING 'd')"),
              "2800|2800");
}

TEST(Location, KeepsInsideOutsideAndApart) {
    std::size_t answers_seen = 0;
    for (unsigned seed = 1; seed <= 200 && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const Terrain terrain(dice);
        Problem problem(dice, terrain.space, [&] { return terrain.site(); });
        const auto polygon = [&] {
            std::vector<Point> ring(dice.between(3, 6));
            std::ranges::generate(ring, [&] { return terrain.any(); });
            ring.push_back(ring.front());
            return Geometry{
                GeometryType::polygon, terrain.space, {}, {make_line(ring, terrain.space)}};
        };
        const auto inside = dice.one_in(2) ? std::optional(polygon()) : std::nullopt;
        const auto outside = dice.one_in(2) ? std::optional(polygon()) : std::nullopt;
        const double apart = distance(terrain.at(0.4, 0.3), terrain.at(0.45, 0.5), terrain.space) *
                             dice.real(0.1, 2);
        const std::vector<Row> answers =
            problem.find(4, fmt::format("APART {} {} {}", apart,
                                        inside ? "INSIDE '" + to_wkt(*inside) + "'" : "",
                                        outside ? "OUTSIDE '" + to_wkt(*outside) + "'" : ""));
        const PreparedGeometry in(inside.value_or(Geometry{}));
        const PreparedGeometry out(outside.value_or(Geometry{}));
        std::vector<Point> before;
        const auto is_apart = [&](Point point) {
            return std::ranges::all_of(before, [&](Point other) {
                return distance(point, other, terrain.space) >= apart;
            });
        };
        const auto allowed = [&](Point point) {
            return is_apart(point) && (!inside || in.intersects(point)) && !out.intersects(point);
        };
        for (const Row& answer : answers) {
            const Point point = to_geometry(answer[0]).points.at(0);
            check_answer(problem, answer, min_sampled_cost(problem, terrain, allowed));
            EXPECT_TRUE(is_apart(point));
            if (inside && !outside) {
                EXPECT_TRUE(in.intersects(point));
            }
            // Cutting one polygon out of another rounds the border.
            EXPECT_TRUE(!inside || in.intersects(point) || is_on_border(point, *inside));
            EXPECT_TRUE(!outside || !out.intersects(point) || is_on_border(point, *outside));
            before.push_back(point);
            ++answers_seen;
        }
        if (answers.size() < 4) {
            EXPECT_EQ(min_sampled_cost(problem, terrain, allowed), infinity);
        }
    }
    EXPECT_GT(answers_seen, 500);
}

TEST(Location, AmongRowsEqualsTryingEach) {
    for (unsigned seed = 1; seed <= 40; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const Terrain terrain(dice);
        Problem problem(dice, terrain.space, [&] { return terrain.site(); });
        std::vector<double> costs;
        for (const auto& kind : problem.sites) {
            for (const Site& site : kind) costs.push_back(problem.cost(site.point));
        }
        std::ranges::sort(costs);
        const std::vector<Row> answers = problem.find(5, "AMONG sites");
        ASSERT_EQ(answers.size(), std::min<std::size_t>(5, costs.size()));
        for (std::size_t i = 0; i < answers.size(); ++i) {
            EXPECT_NEAR(number(answers[i][1]), costs[i], 1e-9 * costs[i]);
        }
    }
}

// Sites, the region's border and the discs all fall on stops, so an optimum is a stop.
TEST(Location, OnRoadsEqualsTryingEveryStop) {
    for (unsigned seed = 1; seed <= 120; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        Lattice lattice(dice, dice.between(1, 5));
        Problem problem(dice, Space::plane, [&] {
            const int stop = dice.between(0, lattice.stop_count() - 1);
            return Site{lattice.stop(stop), stop};
        });
        problem.db.run(lattice.sql());
        if (dice.one_in(2)) problem.db.run(lattice.change_costs(dice));
        const Box region{{1.0 * dice.between(-1, 5), 1.0 * dice.between(-1, 5)},
                         {1.0 * dice.between(6, 21), 1.0 * dice.between(6, 21)}};
        const auto cost_at = [&](int stop) {
            return problem.cost([&](const Site& site) { return lattice.cost(stop, site.stop); });
        };
        const auto min_cost_where = [&](const auto& allowed) {
            double minimum = infinity;
            for (int stop = 0; stop < lattice.stop_count(); ++stop) {
                minimum = allowed(stop) ? std::min(minimum, cost_at(stop)) : minimum;
            }
            return minimum;
        };
        const auto best = [&](std::string_view clauses) {
            const auto rows = problem.find(1, fmt::format("ALONG roads {}", clauses));
            return rows.empty() ? infinity : std::round(number(rows[0][1]) * 1e4) / 1e4;
        };
        EXPECT_EQ(best(""), min_cost_where([&](int stop) { return lattice.is_on_a_street(stop); }));
        EXPECT_EQ(best(fmt::format("INSIDE ST_MakeEnvelope({}, {}, {}, {}, 0)", region.low.x,
                                   region.low.y, region.high.x, region.high.y)),
                  min_cost_where([&](int stop) {
                      return lattice.is_on_a_street(stop) && region.contains(lattice.stop(stop));
                  }));
        EXPECT_EQ(best("AMONG sites"), min_cost_where([&](int stop) {
                      return std::ranges::any_of(problem.sites, [&](const auto& kind) {
                          return std::ranges::count(kind, stop, &Site::stop) > 0;
                      });
                  }));
        const std::vector<Row> two = problem.find(2, "ALONG roads APART 2.5");
        if (two.empty()) continue;
        const Point first = to_geometry(two[0][0]).points.at(0);
        const double min_cost_apart = min_cost_where([&](int stop) {
            return lattice.is_on_a_street(stop) &&
                   distance(first, lattice.stop(stop), Space::plane) >= 2.5;
        });
        if (two.size() == 1) {
            EXPECT_EQ(min_cost_apart, infinity);
        } else {
            EXPECT_GE(distance(first, to_geometry(two[1][0]).points.at(0), Space::plane), 2.5);
            EXPECT_LE(number(two[1][1]), min_cost_apart + 1e-6);
        }
    }
}

//   (2, 0) +-----------+ (8, 0)     One edge, whose only vertices are A and B.
//          |           |            The site is at A.
//  (2, -5) A           B (8, -5)
TEST(Location, OnRoadsFindsWhereARoadOnlyTouchesTheRegion) {
    TestDatabase db;
    db.run(
        "CREATE TABLE sites AS SELECT ST_Point(2, -5, 0) AS geom; CREATE NETWORK roads AS "
        "SELECT ST_GeomFromText('LINESTRING(2 -5, 2 0, 8 0, 8 -5)', 0) AS geom");
    const auto best_inside = [&](const char* region) {
        return db.text(
            fmt::format("SELECT ST_X(geom), ST_Y(geom), lower_bound "
                        "FROM (FIND BEST LOCATION NEAR sites ALONG roads INSIDE '{}')",
                        region));
    };
    EXPECT_EQ(best_inside("POLYGON((0 0, 10 0, 10 10, 0 10, 0 0))"), "2|0|5");
    EXPECT_EQ(best_inside("POLYGON((0 0, 0 10, 10 10, 10 0, 0 0))"), "2|0|5");
    EXPECT_EQ(best_inside("POLYGON((6 2, 10 -2, 10 2, 6 2))"), "8|0|11");
    EXPECT_EQ(best_inside("LINESTRING(6 0, 3 0)"), "3|0|6");
    EXPECT_EQ(best_inside("MULTILINESTRING((3 0, 6 0), (7 -3, 9 -3))"), "3|0|6");
    EXPECT_EQ(best_inside("POINT(5 0)"), "5|0|8");
}

/// Enough sites that boxes keep nodes of the trees rather than single sites.
TEST(Location, BoundsEqualsCombinationsOnLargerSets) {
    for (unsigned seed = 1; seed <= 12; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        std::string sql = "CREATE TABLE sites (kind TEXT, geom GEOMETRY);";
        for (int i = 0; i < 900; ++i) {
            sql += fmt::format("INSERT INTO sites VALUES ('{}', ST_Point({}, {}));",
                               dice.one_of("a|b|c"), dice.real(0, 2), dice.real(50, 52));
        }
        TestDatabase db;
        db.run(sql);
        const auto cost = [&](const char* method) {
            return number(
                db.run(fmt::format(
                           "SELECT cost FROM (FIND BEST LOCATION NEAR sites MATCHING 'a' {}, sites "
                           "MATCHING 'b' WEIGHT 1.5, "
                           "sites MATCHING 'c' USING {})",
                           seed % 2 == 0 ? "SCALED BY 1 + rowid % 3 PLUS 500 * (rowid % 7)" : "",
                           method))
                    .rows.at(0)[0]);
        };
        const double reference = cost("ssc");
        for (const char* method : {"bounds", "mbrb", seed % 2 == 0 ? "auto" : "rrb"}) {
            EXPECT_NEAR(cost(method), reference, 1e-6 * reference + 1e-3) << method;
        }
        // Each later answer is the best outside discs around those before, sieved or not.
        const auto answers =
            db.run(
                  "SELECT cost, (SELECT sum(least) FROM (SELECT min(ST_Distance(s.geom, f.geom)) "
                  "AS least FROM sites s GROUP BY kind)), "
                  "ST_Distance(geom, (SELECT geom FROM sites WHERE rowid = a_id)) - a_distance "
                  "FROM (FIND 30 BEST LOCATIONS NEAR sites MATCHING 'a' AS a, sites MATCHING 'b', "
                  "sites MATCHING 'c' "
                  "APART 9 km INSIDE ST_MakeEnvelope(0.5, 50.2, 2.5, 51.5)) f")
                .rows;
        ASSERT_EQ(answers.size(), 30);
        for (std::size_t i = 0; i < answers.size(); ++i) {
            EXPECT_NEAR(number(answers[i][0]), number(answers[i][1]), 1e-6);
            EXPECT_EQ(number(answers[i][2]), 0);
            EXPECT_GE(number(answers[i][0]) * (1 + 1e-6), number(answers[i == 0 ? 0 : i - 1][0]));
        }
    }
}

}  // namespace
}  // namespace vicinity::tests

// Searches among random points, lines and polygons, against a model that shares no code with the
// engine, between random writes and changes of costs.
#include <gtest/gtest.h>

#include <map>

#include "tests/support/flat_town.h"
#include "tests/support/lattice.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

class ShapeWorld {
public:
    explicit ShapeWorld(unsigned seed) : dice(seed), town(dice) {
        db.run(fmt::format("{} CREATE TABLE places (id INTEGER PRIMARY KEY, words TEXT, geom {})",
                           town.sql(), town.is_on_sphere() ? "GEOMETRY" : "GEOMETRY(0)"));
        write(dice.one_in(4) ? 8 : 220);
        if (dice.one_in(2)) db.run("CREATE INDEX cells ON places USING voronoi ALONG roads");
    }

    void write(int count) {
        std::string sql;
        for (int i = 0; i < count; ++i) {
            const int id = dice.between(1, 250);
            if (dice.one_in(6)) {
                sql += fmt::format("DELETE FROM places WHERE id = {};", id);
                rows.erase(id);
                continue;
            }
            rows[id] = town.random_shape(dice);
            sql += fmt::format("REPLACE INTO places VALUES ({}, '{}', {});", id, words_of(id),
                               town.sql_of(rows[id]));
        }
        db.run(sql);
    }

    void change_something() {
        if (dice.one_in(2)) write(dice.between(1, 12));
        if (dice.one_in(4)) db.run(town.change_costs(dice));
        if (dice.one_in(12)) db.reopen();
    }

    static const char* words_of(int id) { return id % 9 == 0 ? "a b" : id % 2 == 0 ? "a" : "c"; }

    /// The query gives ids and distances. Each row must be within `model(shape)`, if that has a
    /// value.
    void expect_distances(const std::string& query, const auto& model) {
        std::map<std::int64_t, double> found;
        for (const Row& row : db.run(query).rows) {
            if (!is_null(row[1])) found[std::get<std::int64_t>(row[0])] = std::get<double>(row[1]);
        }
        for (const auto& [id, shape] : rows) {
            const std::optional<FlatTown::Range> wanted = model(shape);
            if (!wanted) continue;
            ++compared;
            const double got = found.contains(id) ? found[id] : infinity;
            ASSERT_TRUE(got >= wanted->low - town.tolerance() &&
                        got <= wanted->high + town.tolerance())
                << got << " for " << wanted->high << ": " << town.sql_of(shape) << " in " << query
                << " on " << town.sql();
        }
    }

    /// The query has a gap for the method.
    void expect_agreement(const std::string& query, std::string_view methods) {
        const auto rows_by = [&](std::string_view method) {
            return db.run(fmt::format(fmt::runtime(query), method)).rows;
        };
        const std::vector<Row> wanted = rows_by("scan");
        for (const std::string_view method : split(methods, ' ')) {
            ASSERT_EQ(rows_by(method), wanted) << method << " in " << query;
        }
    }

    std::string random_find(const std::string& origin) {
        const bool is_range = dice.one_in(3);
        return fmt::format("FIND {} places TO {} {} {}",
                           is_range ? "ALL" : fmt::format("{} NEAREST", dice.between(1, 40)),
                           origin,
                           dice.one_of("|MATCHING 'a'|MATCHING 'b'|MATCHING ANY ('b', 'c')"),
                           is_range ? fmt::format("WITHIN {}", dice.between(0, 150)) : "");
    }

    Dice dice;
    FlatTown town;
    TestDatabase db;
    std::map<int, FlatShape> rows;
    int compared = 0;
};

TEST(NearestShapes, InStraightLinesEveryMethodEqualsTheModel) {
    for (unsigned seed = 1; seed <= 24; ++seed) {
        SCOPED_TRACE(seed);
        ShapeWorld world(seed);
        for (int step = 0; step < 10; ++step) {
            const FlatShape from = step % 2 == 0
                                       ? FlatShape{.points = {world.town.random_origin(world.dice)}}
                                       : world.town.random_shape(world.dice);
            const std::string origin = world.town.sql_of(from);
            ASSERT_NO_FATAL_FAILURE(world.expect_distances(
                fmt::format("SELECT id, distance FROM (FIND 999 NEAREST places TO {})", origin),
                [&](const FlatShape& shape) {
                    const double wanted = shape.distance(from);
                    return FlatTown::Range{wanted, wanted};
                }));
            ASSERT_NO_FATAL_FAILURE(world.expect_agreement(
                fmt::format("SELECT id, distance FROM ({} USING {{}})", world.random_find(origin)),
                "tree auto"));
            ASSERT_NO_FATAL_FAILURE(world.expect_agreement(
                fmt::format("SELECT id, score, distance FROM (FIND 12 MATCHES IN places FOR 'b' "
                            "AROUND {} USING {{}})",
                            origin),
                "threshold"));
            // The limit is some row's own distance, so rounding cannot differ unseen.
            const std::string limit = fmt::format(
                "(SELECT ST_Distance(geom, {}) FROM places LIMIT 1 OFFSET {})", origin, step % 4);
            ASSERT_EQ(world.db
                          .run(fmt::format("SELECT id, distance FROM (FIND ALL places TO {} WITHIN "
                                           "{} USING tree) ORDER BY id",
                                           origin, limit))
                          .rows,
                      world.db
                          .run(fmt::format("SELECT id, ST_Distance({0}, geom) FROM places WHERE "
                                           "ST_DWithin(geom, {0}, {1}) ORDER BY id",
                                           origin, limit))
                          .rows);
            world.change_something();
        }
    }
}

TEST(NearestShapes, AMatrixAgreesWithASearchFromEachPoint) {
    for (unsigned seed = 1; seed <= 16; ++seed) {
        SCOPED_TRACE(seed);
        ShapeWorld world(seed);
        world.db.run(fmt::format("CREATE TABLE spots (id INTEGER PRIMARY KEY, geom {})",
                                 world.town.is_on_sphere() ? "GEOMETRY" : "GEOMETRY(0)"));
        for (int id = 1; id <= 20; ++id) {
            world.db.run(
                fmt::format("INSERT INTO spots VALUES ({}, {})", id,
                            world.town.sql_of({.points = {world.town.random_origin(world.dice)}})));
        }
        world.change_something();
        const auto rows = [&world](const std::string& query) { return world.db.run(query).rows; };
        for (const char* within : {"1e9", "60"}) {
            const auto searched = [&](const char* along) {
                return rows(
                    fmt::format("SELECT s.id, p.id, distance FROM spots s, (FIND ALL places OF "
                                "s.geom WITHIN {} {}) p ORDER BY 1, 2",
                                within, along));
            };
            const std::string there = fmt::format(
                "SELECT origin_id, destination_id, distance FROM (FIND DISTANCES FROM spots TO "
                "places WITHIN {} ",
                within);
            ASSERT_EQ(rows(there + "USING tree)"), searched(""));
            ASSERT_EQ(rows(there + "ALONG roads USING scan)"), searched("ALONG roads"));
            ASSERT_EQ(rows(fmt::format(
                          "SELECT destination_id, origin_id, distance FROM (FIND DISTANCES FROM "
                          "places TO spots WITHIN {} ALONG roads) ORDER BY 1, 2",
                          within)),
                      searched("ALONG roads REVERSED"));
            const std::string both =
                fmt::format("FIND DISTANCES FROM places MATCHING 'b' TO places WITHIN {} ", within);
            ASSERT_NO_FATAL_FAILURE(world.expect_agreement(both + "USING {}", "tree"));
            ASSERT_NO_FATAL_FAILURE(
                world.expect_agreement(both + "ALONG roads USING {}", "expand hierarchy"));
        }
        EXPECT_EQ(
            world.db.text("SELECT count(*) FROM (FIND DISTANCES FROM places MATCHING 'b' TO "
                          "places) JOIN places "
                          "a ON a.id = origin_id JOIN places b ON b.id = destination_id WHERE "
                          "distance <> ST_Distance(a.geom, b.geom)"),
            "0");
    }
}

TEST(NearestShapes, AlongRoadsEveryMethodEqualsTheModel) {
    int compared = 0;
    for (unsigned seed = 1; seed <= 32; ++seed) {
        SCOPED_TRACE(seed);
        ShapeWorld world(seed);
        for (int step = 0; step < 8; ++step) {
            const Point from = world.town.random_origin(world.dice);
            const std::string origin = world.town.sql_of({.points = {from}});
            const bool is_reversed = world.dice.one_in(2);
            const char* along = is_reversed ? "ALONG roads REVERSED" : "ALONG roads";
            const std::string all = fmt::format("FIND 999 NEAREST places TO {} {}", origin, along);
            ASSERT_NO_FATAL_FAILURE(world.expect_distances(
                fmt::format("SELECT id, distance FROM ({} USING scan)", all),
                [&](const FlatShape& shape) { return world.town.cost(from, shape, is_reversed); }));
            for (const std::string& find : {all, world.random_find(origin) + " " + along}) {
                ASSERT_NO_FATAL_FAILURE(world.expect_agreement(
                    fmt::format("SELECT id, distance, snap_distance FROM ({} USING {{}})", find),
                    "expand voronoi hierarchy auto"));
            }
            ASSERT_NO_FATAL_FAILURE(world.expect_agreement(
                fmt::format("SELECT id, score, distance FROM (FIND 12 MATCHES IN places FOR 'b' "
                            "AROUND {} {} USING {{}})",
                            origin, along),
                "threshold"));
            const std::string ends = is_reversed ? "f.geom, " + origin : origin + ", f.geom";
            ASSERT_EQ(
                world.db.text(fmt::format(
                    "SELECT id FROM ({0}) f WHERE distance IS NOT network_distance('roads', "
                    "{1}) OR distance <> (SELECT ifnull(max(agg_cost), 0) FROM route('roads', "
                    "{1}))",
                    all, ends)),
                "")
                << all;
            world.change_something();
        }
        compared += world.compared;
    }
    EXPECT_GT(compared, 20'000);
}

TEST(NearestShapes, NoPositionOnARoadBeatsTheBestLocation) {
    for (unsigned seed = 1; seed <= 24; ++seed) {
        SCOPED_TRACE(seed);
        ShapeWorld world(seed);
        world.write(40);
        const int rarity = world.dice.between(8, 30);
        const auto cost_from = [&](std::string_view point) {
            const auto nearest = [&](int remainder) {
                return fmt::format(
                    "(SELECT distance FROM (FIND 1 NEAREST places TO {} WHERE id % {} "
                    "< 4 AND id % 2 = {} ALONG roads))",
                    point, rarity, remainder);
            };
            return fmt::format("{} + 2 * {}", nearest(0), nearest(1));
        };
        const std::string best = fmt::format(
            "FIND BEST LOCATION NEAR places WHERE id % {0} < 4 AND id % 2 = 0 AS a, places WHERE "
            "id "
            "% {0} < 4 AND id % 2 = 1 AS b WEIGHT 2",
            rarity);
        world.db.run(fmt::format("CREATE TABLE spots (is_on_road, geom {})",
                                 world.town.is_on_sphere() ? "GEOMETRY" : "GEOMETRY(0)"));
        for (int i = 0; i < 150; ++i) {
            world.db.run(fmt::format(
                "INSERT INTO spots SELECT {0}, iif({0}, geom, {1}) FROM snap('roads', {2})", i % 4,
                world.town.sql_of({.points = {world.town.random_origin(world.dice)}}),
                world.town.sql_of({.points = {world.town.random_origin(world.dice)}})));
        }
        ASSERT_EQ(world.db.text(fmt::format("SELECT abs(cost - ({})) < 0.01, cost <= (SELECT "
                                            "min({}) FROM spots s WHERE is_on_road) + 0.01 "
                                            "FROM ({} ALONG roads) b",
                                            cost_from("b.geom"), cost_from("s.geom"), best)),
                  "1|1");
        ASSERT_EQ(
            world.db.text(fmt::format("SELECT abs(cost - (SELECT min({}) FROM spots s)) < 1e-6 "
                                      "FROM ({} AMONG spots ALONG roads)",
                                      cost_from("s.geom"), best)),
            "1");
    }
}

/// Many origins bring in target indexes and nearest labels, on networks with turns and ties.
TEST(NearestShapes, MethodsAgreeFromManyOriginsOnNetworksWithTurns) {
    for (unsigned seed = 1; seed <= 16; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        Lattice lattice(dice, dice.between(2, 6));
        std::string sql = lattice.sql() +
                          "; CREATE TABLE places (geom GEOMETRY(0)); CREATE TABLE homes (geom "
                          "GEOMETRY(0));";
        for (int i = 0; i < 90; ++i) {
            const Point at = lattice.stop(dice.between(0, lattice.stop_count() - 1));
            sql += fmt::format(
                "INSERT INTO places VALUES (ST_Collect(ST_MakeEnvelope({}, {}, {}, {}, 0), {}));",
                at.x - dice.between(1, 2), at.y, at.x + 0.5 * dice.between(0, 3),
                at.y + dice.between(1, 3),
                lattice.stop_sql(dice.between(0, lattice.stop_count() - 1)));
        }
        for (int i = 0; i < 500; ++i) {
            sql += fmt::format("INSERT INTO homes VALUES ({});",
                               lattice.stop_sql(i % lattice.stop_count()));
        }
        TestDatabase db;
        db.run(sql + (dice.one_in(2) ? lattice.change_costs(dice) : ""));
        const std::string find = fmt::format("FIND {} NEAREST places TO h.geom ALONG roads {}",
                                             dice.between(1, 20), dice.one_of("|REVERSED"));
        const auto rows_by = [&](const char* method) {
            return db.text(fmt::format(
                "SELECT h.rowid, f.rowid, distance FROM homes h, ({} USING {}) f", find, method));
        };
        const std::string wanted = rows_by("scan");
        for (const char* method : {"auto", "expand", "voronoi", "hierarchy", "hierarchy"}) {
            ASSERT_EQ(rows_by(method), wanted) << method << " in " << find;
        }
    }
}

TEST(NearestShapes, AHugePolygonIsFoundButNotCopiedIntoTheIndex) {
    constexpr int corners = 100'000;
    std::string ring;
    for (int i = 0; i <= corners; ++i) {
        const double angle = 2 * std::numbers::pi * (i % corners) / corners;
        ring +=
            fmt::format("{}{} {}", i == 0 ? "" : ",", 100 * std::cos(angle), 100 * std::sin(angle));
    }
    TestDatabase db;
    db.run(fmt::format(
        "CREATE TABLE places (name TEXT, geom GEOMETRY(0)); INSERT INTO places VALUES ('lake', "
        "'POLYGON(({}))'), ('hut', 'POINT(200 0)'); CREATE NETWORK roads AS SELECT "
        "ST_GeomFromText('LINESTRING(0 0, 300 0)', 0) AS geom; CREATE INDEX cells ON places USING "
        "voronoi ALONG roads; CREATE VIEW everything AS SELECT rowid AS id, * FROM places",
        ring));
    const auto expect = [&db](std::string_view wanted) {
        for (const auto& [table, along] :
             {std::pair("places", ""), {"everything", ""}, {"places", "ALONG roads"}}) {
            EXPECT_EQ(db.text(fmt::format("SELECT name, distance FROM (FIND 2 NEAREST {} TO "
                                          "ST_Point(130, 0, 0) {})",
                                          table, along)),
                      wanted);
        }
    };
    expect("lake|30\nhut|70");
    db.reopen();
    expect("lake|30\nhut|70");
    std::uintmax_t bytes = 0;
    for (const auto& file : std::filesystem::directory_iterator(db.path() / "views")) {
        bytes += file.file_size();
    }
    EXPECT_LT(bytes, corners);
    db.run("UPDATE places SET name = 'mere' WHERE name = 'lake'");
    db.reopen();
    expect("mere|30\nhut|70");
    db.run("DELETE FROM places WHERE name = 'mere'");
    db.reopen();
    expect("hut|70");
}

}  // namespace
}  // namespace vicinity::tests

// Reachable areas and catchments on random networks, against a model's distances.
#include <gtest/gtest.h>

#include "tests/support/flat_town.h"
#include "tests/support/lattice_table.h"

namespace vicinity::tests {
namespace {

/// Bands of rising cost from one origin must be valid, and each must cover the one before.
void expect_nested_bands(TestDatabase& db, const std::string& origin, int step, bool is_reversed) {
    db.run(fmt::format(
        "DROP TABLE IF EXISTS bands; CREATE TABLE bands AS SELECT value AS cost, "
        "isochrone_area('roads', {}, value, {}) AS geom FROM generate_series(0, {}, {})",
        origin, is_reversed, 8 * step, step));
    EXPECT_EQ(
        db.text(fmt::format("SELECT sum(ST_IsValid(geom)), sum(ST_Dimension(geom) = 2), "
                            "sum(ST_Intersects(geom, {})), (SELECT sum(ST_Covers(b.geom, a.geom)) "
                            "FROM bands a JOIN bands b ON b.cost = a.cost + {}) FROM bands",
                            origin, step)),
        "9|9|9|8");
}

TEST(IsochroneArea, HoldsTheStopsThatAreReachedAndNoneThatIsFarFromThem) {
    int left_out = 0;
    for (unsigned seed = 1; seed <= 30; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        Lattice lattice(dice, 5);
        TestDatabase db;
        db.run(lattice.sql());
        if (seed % 3 == 0) db.run(lattice.change_costs(dice));
        const int origin = dice.between(0, lattice.stop_count() - 1);
        const bool is_reversed = seed % 2 == 0;
        expect_nested_bands(db, lattice.stop_sql(origin), 5, is_reversed);

        constexpr int limit = 15;
        std::vector<Point> reached{lattice.stop(origin)};
        std::vector<std::string> values;
        for (int stop = 0; stop < lattice.stop_count(); ++stop) {
            values.push_back("(" + lattice.stop_sql(stop) + ")");
            const double cost =
                is_reversed ? lattice.cost(stop, origin) : lattice.cost(origin, stop);
            if (cost < limit && lattice.is_on_a_street(stop)) reached.push_back(lattice.stop(stop));
        }
        const std::vector<Row> inside =
            db.run(fmt::format("SELECT ST_Intersects((SELECT geom FROM bands WHERE cost = {}), "
                               "column1) FROM (VALUES {})",
                               limit, join(values, ",")))
                .rows;
        for (int stop = 0; stop < lattice.stop_count(); ++stop) {
            const auto apart = [&](Point other) {
                return distance(lattice.stop(stop), other, Space::plane);
            };
            const double nearest = apart(std::ranges::min(reached, {}, apart));
            if (nearest > 0 && nearest <= 2 * Lattice::steps) continue;
            left_out += nearest > 0 ? 1 : 0;
            ASSERT_EQ(inside[stop][0], Value(std::int64_t{nearest == 0})) << lattice.stop_sql(stop);
        }
    }
    EXPECT_GT(left_out, 500);
}

TEST(IsochroneArea, HoldsBentRoadsAlsoAcrossLongitude180) {
    for (unsigned seed = 1; seed <= 16; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const FlatTown town(dice);
        TestDatabase db;
        db.run(town.sql());
        const std::string origin = town.sql_of({.points = {town.random_origin(dice)}});
        const std::string area = fmt::format("isochrone_area('roads', {}, 200)", origin);
        EXPECT_EQ(
            db.text(fmt::format(
                "WITH a AS MATERIALIZED (SELECT {} AS area) SELECT ST_IsValid(area), (SELECT "
                "count(*) FROM isochrone('roads', {}, 200) WHERE NOT ST_Covers(area, geom)) FROM a",
                area, origin)),
            "1|0");
        if (!town.is_on_sphere()) expect_nested_bands(db, origin, 30, false);
    }
}

TEST(Catchments, AreValidAndApartAndHoldTheirOwnRoads) {
    for (unsigned seed = 1; seed <= 16; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const Lattice lattice(dice, 6);
        TestDatabase db;
        db.run(lattice.sql());
        LatticeTable shops(db, lattice, "shops");
        shops.write(dice, dice.between(1, 12), 99);
        db.run(
            "CREATE INDEX cells ON shops USING voronoi ALONG roads;CREATE TABLE areas AS SELECT * "
            "FROM catchments('cells')");
        EXPECT_EQ(db.text("SELECT shops_id, ST_IsValid(geom), ST_Dimension(geom) FROM areas"),
                  db.text("SELECT shops_id, 1, 2 FROM cells"));
        EXPECT_EQ(db.text("SELECT count(*) FROM areas a, areas b WHERE a.shops_id < b.shops_id AND "
                          "ST_Area(ST_Intersection(a.geom, b.geom)) > 1e-9"),
                  "0");
        EXPECT_EQ(db.text("SELECT coalesce(sum(ST_Length(ST_Intersection(a.geom, c.geom))) > 0.9 * "
                          "sum(ST_Length(c.geom)), 1) FROM areas a JOIN cells c USING (shops_id)"),
                  "1");
    }
}

}  // namespace
}  // namespace vicinity::tests

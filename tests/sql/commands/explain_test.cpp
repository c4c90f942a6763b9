#include <gtest/gtest.h>

#include "tests/support/explain.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

TEST(Explain, ListsTheRivalsAndCountsTheCalls) {
    TestDatabase db;
    db.run(
        "CREATE TABLE t (geom GEOMETRY(0)); CREATE NETWORK n AS SELECT "
        "ST_GeomFromText('LINESTRING(0 0, 9 0)', 0) AS geom;"
        "INSERT INTO t VALUES ('POINT(0 0)'), ('POINT(5 5)'), ('POINT(9 0)')");
    const sql::Result plan = db.run("EXPLAIN FIND 1 NEAREST t TO 'POINT(0 0)' ALONG n USING scan");
    ASSERT_GE(plan.rows.size(), 3);
    EXPECT_EQ(render({{}, {{plan.rows[0][0], plan.rows[0][1], plan.rows[0][2], plan.rows[1][2]}}}),
              "t along n|scan|1|0");
    const Row run =
        db.run("EXPLAIN ANALYZE SELECT * FROM t, (FIND 2 NEAREST t TO t.geom USING scan)")
            .rows.at(0);
    EXPECT_EQ(render({{}, {{run[5], run[6], run[7]}}}), "3|6|9 rows");
}

TEST(Explain, AStraightRangeQueryLooksOnlyAtNearRows) {
    TestDatabase db;
    db.run(
        "CREATE TABLE grid AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE "
        "i < 9999) SELECT ST_Point(i % 100, i / 100, 0) AS geom FROM n");
    EXPECT_EQ(work_of(db.session(), "FIND ALL grid WITHIN 1 OF ST_Point(50, 50, 0)", "rows"), 5);
}

}  // namespace
}  // namespace vicinity::tests

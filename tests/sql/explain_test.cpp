#include <gtest/gtest.h>

#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

constexpr const char* schema =
    "CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, at TIMESTAMP, geom GEOMETRY(0));"
    "INSERT INTO t VALUES (1, 'a b', '2020-01-01', 'POINT(0 0)'), (2, 'b', NULL, 'POINT(5 5)'), "
    "(3, 'c', NULL, 'LINESTRING(0 0, 9 0)');"
    "CREATE NETWORK n AS SELECT geom FROM t WHERE id = 3";

TEST(Explain, ListsTheRivalsAndCountsTheCalls) {
    TestDatabase db;
    db.run(schema);
    const sql::Result plan = db.run("EXPLAIN FIND 1 NEAREST t TO 'POINT(0 0)' ALONG n USING scan");
    ASSERT_GE(plan.rows.size(), 3);
    EXPECT_EQ(render({{}, {{plan.rows[0][0], plan.rows[0][1], plan.rows[0][2], plan.rows[1][2]}}}),
              "t along n|scan|1|0");
    const Row run =
        db.run("EXPLAIN ANALYZE SELECT * FROM t, (FIND 2 NEAREST t TO t.geom USING scan)")
            .rows.at(0);
    EXPECT_EQ(render({{}, {{run[5], run[6], run[7]}}}), "3|6|9 rows");
}

}  // namespace
}  // namespace vicinity::tests

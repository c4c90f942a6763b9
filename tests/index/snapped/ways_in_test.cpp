#include "index/snapped/ways_in.h"

#include <gtest/gtest.h>

#include "sql/commands/connection_state.h"
#include "sql/connection/transaction.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

TEST(WaysIn, FindingThemCanBeCancelled) {
    TestDatabase db;
    db.run(
        "CREATE NETWORK road AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n "
        "WHERE i < 1000) SELECT ST_MakeLine(ST_Point(i - 1, 0, 0), ST_Point(i, 0, 0)) AS geom "
        "FROM n");
    const PreparedShape river(
        to_geometry(db.run("SELECT ST_GeomFromText('LINESTRING(0 5, 1000 5)', 0)").rows[0][0]));
    sql::ConnectionState state(db.database().shared_state());
    const sql::Transaction transaction(state.tables(), false);
    const index::RoadGeometry& roads = state.indexes().network("road").roads->geometry();
    Cancellation cancellation;
    const auto find = [&] { return index::find_ways_in(river.shape(), 0, roads, cancellation); };
    EXPECT_GE(find().size(), 1000);
    cancellation.allow(Cancellation::Seconds(1e-12));
    EXPECT_EQ(error_of(find).code, ErrorCode::timeout);
}

}  // namespace
}  // namespace vicinity::tests

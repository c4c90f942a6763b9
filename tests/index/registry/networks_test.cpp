// Versions of a network: snapshots, the log of changes, and what is built in the background.
#include <gtest/gtest.h>

#include <thread>

#include "sql/commands/connection_state.h"
#include "sql/connection/transaction.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

/// Whether the network `road` has one, once the background work is done.
bool has_pruned_hierarchy(TestDatabase& db) {
    db.database().indexes().background().wait();
    sql::ConnectionState state(db.database().shared_state());
    const sql::Transaction transaction(state.tables(), false);
    return state.indexes().network("road").hierarchy(state.cancellation())->is_pruned();
}

/// A road of 200 edges that each cost 1, with a shop at the end of each.
class LiveRoad : public testing::Test {
protected:
    LiveRoad() {
        db.run(
            "CREATE TABLE shops AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n "
            "WHERE i < 200) SELECT i AS number, ST_Point(i, 0, 0) AS geom FROM n;"
            "CREATE NETWORK road WITH (turns = true) AS "
            "SELECT number AS id, ST_MakeLine(ST_Point(number - 1, 0, 0), geom) AS geom FROM shops;"
            "CREATE INDEX cells ON shops USING voronoi ALONG road");
    }

    static constexpr const char* whole_way =
        "SELECT network_distance('road', ST_Point(0, 0, 0), ST_Point(200, 0, 0))";

    TestDatabase db;
};

TEST_F(LiveRoad, AReaderKeepsItsCostsHoweverManyChangesFollow) {
    db.run("UPDATE NETWORK road SET cost = 2");
    sql::Session reader(db.database(), {sql::SessionPolicy::for_server()});
    sql::ConnectionState state(db.database().shared_state());
    const sql::Transaction transaction(state.tables(), false);
    const auto first_cost = [&state] {
        state.end_statement();
        const index::RoadNetwork& roads = *state.indexes().network("road").roads;
        return roads.to_units(roads.metric().cost({0}));
    };
    ASSERT_EQ(first_cost(), 2);
    for (int cost = 3; cost < 10; ++cost) {
        db.run(fmt::format("UPDATE NETWORK road SET cost = {}", cost));
        ASSERT_EQ(render(reader.execute(whole_way)), std::to_string(200 * cost));
    }
    EXPECT_EQ(first_cost(), 2);
}

TEST_F(LiveRoad, AReaderDoesNotWaitForAWriterOrSeeItsChanges) {
    sql::Session writer(db.database());
    writer.execute("BEGIN; UPDATE NETWORK road SET cost = NULL WHERE edge = 7");
    EXPECT_EQ(render(writer.execute(whole_way)), "NULL");
    EXPECT_EQ(db.text(whole_way), "200");
    writer.execute("COMMIT");
    EXPECT_EQ(db.text(whole_way), "NULL");
}

TEST_F(LiveRoad, ConcurrentReadersAlwaysAgreeWithTheirOwnSnapshot) {
    std::atomic<bool> is_done = false;
    const auto read = [&](const char* method) {
        sql::Session session(db.database(), {sql::SessionPolicy::for_server()});
        const std::string sql = fmt::format(
            "SELECT (SELECT sum(cost) FROM edges('road')) - ({}), (SELECT sum(cost) FROM "
            "edges('road') WHERE edge <= 60) - max(distance) FROM (FIND 60 NEAREST shops TO "
            "ST_Point(0, 0, 0) ALONG road USING {})",
            whole_way, method);
        for (bool is_last = false; !is_last;) {
            is_last = is_done;
            ASSERT_EQ(render(session.execute(sql)), "0|0") << method;
        }
    };
    const std::array<std::jthread, 3> readers{
        std::jthread(read, "hierarchy"), std::jthread(read, "auto"), std::jthread(read, "voronoi")};
    for (int round = 1; round <= 150; ++round) {
        db.run(fmt::format("BEGIN; UPDATE NETWORK road SET cost = {0} WHERE edge % {0} = 0; {1}",
                           round,
                           round % 5 == 0    ? "ROLLBACK"
                           : round % 31 == 0 ? "RESET NETWORK road; END"
                                             : "END"));
    }
    is_done = true;
}

TEST_F(LiveRoad, TheLogStaysShortAndSurvivesARestart) {
    db.run("UPDATE NETWORK road SET reverse_cost = NULL WHERE edge = 1");
    for (int cost = 2; cost <= 40; ++cost)
        db.run(fmt::format("UPDATE NETWORK road SET cost = {}", cost));
    EXPECT_EQ(db.text("SELECT count(*) < 6 FROM _vicinity_costs"), "1");
    db.reopen({.read_only = true});
    EXPECT_EQ(db.text(whole_way), "8000");
    EXPECT_EQ(db.text("SELECT edge FROM edges('road') WHERE reverse_cost IS NULL"), "1");
    db.reopen();
    db.run("UPDATE NETWORK road SET cost = 1, reverse_cost = 1");
    EXPECT_EQ(db.text("SELECT count(*) FROM _vicinity_costs"), "0");
}

TEST_F(LiveRoad, ChangedCostsGetTheirIndexesOnlyOnceTheyAreInUse) {
    const char* third =
        "SELECT max(distance) FROM (FIND 3 NEAREST shops TO ST_Point(0, 0, 0) ALONG road USING "
        "hierarchy)";
    for (int cost = 2; cost < 5; ++cost) {
        db.run(fmt::format("UPDATE NETWORK road SET cost = {} WHERE edge = 1", cost));
        for (int use = 0; use < 12; ++use) {
            ASSERT_EQ(db.text(third), std::to_string(cost + 2));
            ASSERT_EQ(has_pruned_hierarchy(db), use >= 7) << use;
        }
    }
}

TEST_F(LiveRoad, ChangesOutliveTheLossOfTheNetworksFile) {
    db.run("UPDATE NETWORK road SET cost = 11 WHERE edge = 5");
    const std::string file =
        db.text("SELECT id || '.view' FROM _vicinity_views WHERE kind = 'graph'");
    db.close();
    std::filesystem::remove(db.path() / "views" / file);
    db.reopen();
    EXPECT_EQ(db.error(whole_way).code, ErrorCode::corrupt);
    db.run("REFRESH NETWORK road");
    EXPECT_EQ(db.text(whole_way), "210");
}

/// A road with enough nodes for its pruned hierarchy to be stored. Each edge costs 1.
class LongRoad : public testing::Test {
protected:
    LongRoad() {
        create("road", 260'000);
        db.run(
            "CREATE TABLE shops (geom GEOMETRY(0));"
            "INSERT INTO shops VALUES ('POINT(10 0)'), ('POINT(130000 0)'), ('POINT(259000 0)')");
    }

    void create(const char* name, int edge_count) {
        db.run(fmt::format(
            "CREATE NETWORK {} WITH (turns = true) AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL "
            "SELECT i + 1 FROM n WHERE i < {}) SELECT i AS id, ST_MakeLine(ST_Point(i - 1, 0, 0), "
            "ST_Point(i, 0, 0)) AS geom FROM n",
            name, edge_count));
    }

    std::filesystem::path newest_shortcuts() {
        return db.path() / "views" /
               db.text("SELECT max(id) || '.view' FROM _vicinity_views WHERE kind = 'shortcuts'");
    }

    std::string distances() {
        return db.text(
            "SELECT distance FROM (FIND 3 NEAREST shops TO ST_Point(0, 0, 0) ALONG road USING "
            "hierarchy)");
    }

    TestDatabase db;
};

TEST_F(LongRoad, ItsHierarchyIsReadyAfterARestartAndItsCostsCanChange) {
    EXPECT_EQ(distances(), "10\n130000\n259000");
    db.reopen();
    EXPECT_TRUE(has_pruned_hierarchy(db));
    EXPECT_EQ(distances(), "10\n130000\n259000");
    EXPECT_EQ(db.database().indexes().build_count(), 0);
    db.run("UPDATE NETWORK road SET cost = 6 WHERE edge = 200000");
    EXPECT_EQ(distances(), "10\n130000\n259005");
    db.run("RESET NETWORK road");
    EXPECT_EQ(distances(), "10\n130000\n259000");
}

TEST_F(LongRoad, AStoredHierarchyThatIsLostIsRebuilt) {
    const std::filesystem::path file = newest_shortcuts();
    db.close();
    ASSERT_TRUE(std::filesystem::remove(file));
    db.reopen();
    EXPECT_TRUE(has_pruned_hierarchy(db));
    EXPECT_EQ(distances(), "10\n130000\n259000");
}

TEST_F(LongRoad, AStoredHierarchyWithAnotherOrderIsNotUsed) {
    const std::filesystem::path own = newest_shortcuts();
    create("longer", 270'000);
    const std::filesystem::path foreign = newest_shortcuts();
    db.close();
    std::filesystem::copy_file(foreign, own, std::filesystem::copy_options::overwrite_existing);
    db.reopen();
    EXPECT_FALSE(has_pruned_hierarchy(db));
    EXPECT_EQ(distances(), "10\n130000\n259000");
}

}  // namespace
}  // namespace vicinity::tests

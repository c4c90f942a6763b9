#include "core/base/memory_budget.h"

#include <gtest/gtest.h>

#include <list>

#include "core/spatial/relation.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

constexpr const char* budget_schema =
    "CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, geom GEOMETRY(0)) WITH (views = "
    "'rows,packed');"
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10000) "
    "INSERT INTO t SELECT i, 'w' || (i % 50) || ' ' || hex(i), ST_Point(i * 31 % 997, i * 17 % "
    "991, 0) FROM n;"
    "CHECKPOINT";

TEST(MemoryBudget, StopsSmallAllocationsThatNeverCheck) {
    MemoryPool pool(0);
    {
        MemoryBudget budget(&pool);
        const MemoryBudget::Scope charged(&budget);
        budget.allow(1 << 20);
        std::list<std::array<char, 1000>> blocks;
        EXPECT_THROW(blocks.resize(100'000), std::bad_alloc);
        EXPECT_EQ(error_of(MemoryBudget::check).code, ErrorCode::too_large);
    }
    EXPECT_EQ(pool.used, 0);
}

// GEOS gives null for a refused allocation, and takes a null sequence for an empty one.
TEST(MemoryBudget, GeosFailsWholeUnderAnyLimit) {
    Geometry line = make_line({}, Space::plane);
    Geometry points{GeometryType::multi_point, Space::plane};
    for (int i = 0; i < 40'000; ++i) {
        line.points.push_back({static_cast<double>(i), 0});
        points.parts.push_back(make_point(line.points.back(), Space::plane));
    }
    for (const Geometry* geometry : {&line, &points}) {
        std::optional<PreparedGeometry> prepared;
        int refusals = 0;
        for (std::size_t bytes = 100'000; !prepared; bytes += bytes / 8) {
            MemoryBudget budget(nullptr);
            try {
                const MemoryBudget::Scope charged(&budget);
                budget.allow(bytes);
                prepared.emplace(*geometry);
            } catch (const std::exception&) {
                ++refusals;
            }
        }
        EXPECT_TRUE(prepared->intersects(Point{7, 0}));
        EXPECT_GT(refusals, 0);
    }
}

TEST(MemoryBudget, AWritersOwnIndexIsNotCharged) {
    TestDatabase db;
    db.run(budget_schema);
    db.run(
        "WITH n(i) AS (VALUES (1), (2), (3), (4), (5), (6), (7), (8), (9)) INSERT INTO t (name, "
        "geom) "
        "SELECT name || ' ' || hex(randomblob(9)), geom FROM t, n; CHECKPOINT");
    db.run("FIND 1 NEAREST t TO 'POINT(0 0)'");
    sql::Session session(db.database(),
                         {.policy = sql::SessionPolicy::for_server(), .memory = 8'000'000});
    EXPECT_EQ(
        render(session.execute("UPDATE t SET name = 'new' WHERE id <= 1100; "
                               "SELECT id FROM (FIND 1 MATCHES IN t FOR 'new' ABOUT id = 5)")),
        "5");
}

// So that memory runs out at many different places of each statement.
TEST(MemoryBudget, AStatementIsRightOrRefusedWholeUnderAnyLimit) {
    TestDatabase db;
    db.run(budget_schema);
    for (const char* statement :
         {"SELECT sum(id * distance) FROM (FIND 9000 NEAREST t TO 'POINT(0 0)')",
          "SELECT sum(id * score) FROM (FIND 9000 MATCHES IN t FOR 'w1' AROUND 'POINT(0 0)')",
          "FIND BEST LOCATION NEAR t MATCHING 'w1', t MATCHING 'w2', t USING rrb",
          "SELECT count(*), max(n) FROM (SELECT name, sum(id) AS n FROM t@packed GROUP BY name)",
          "SELECT ST_Area(ST_Union(ST_Buffer(geom, 9))) FROM t WHERE id < 300",
          "SELECT length(ST_GeomFromGeoJSON(ST_AsGeoJSON(ST_MakeLine(geom)), 0)) FROM t",
          "UPDATE t SET name = name || 'x' RETURNING length(name)"}) {
        SCOPED_TRACE(statement);
        const auto attempt = [&statement](sql::Session& session) {
            sql::Result result;
            session.execute({.sql = statement, .rolls_back = true}, result);
            return render(result);
        };
        const std::string right = attempt(db.session());
        std::string answer;
        int refusals = 0;
        for (std::size_t bytes = 100'000; answer.empty(); bytes += bytes / 4) {
            sql::Session session(db.database(),
                                 {.policy = sql::SessionPolicy::for_server(), .memory = bytes});
            try {
                answer = attempt(session);
            } catch (const Error& error) {
                ASSERT_EQ(error.code, ErrorCode::too_large) << error.message;
                ++refusals;
                ASSERT_EQ(render(session.execute("SELECT name FROM t WHERE id = 1")), "w1 31");
            }
        }
        EXPECT_EQ(answer, right);
        EXPECT_GT(refusals, 0);
    }
}

}  // namespace
}  // namespace vicinity::tests

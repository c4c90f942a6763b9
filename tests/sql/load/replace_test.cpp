// LOAD with mode = 'replace', beside a plain load of the same file into a new table.
#include <gtest/gtest.h>

#include <random>

#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

/// Few distinct values, so that rows recur from file to file, and repeat within one.
std::string random_file(std::mt19937& random, bool has_unique_codes) {
    std::vector<int> codes(12);
    std::iota(codes.begin(), codes.end(), 0);
    std::ranges::shuffle(codes, random);
    codes.resize(random() % (codes.size() + 1));
    std::string text = "code,size,at,lon,lat\n";
    for (const int code : codes) {
        const int chosen = has_unique_codes ? code : code % 3;
        text += fmt::format(
            "{},{},2020-01-0{},{},47\n", random() % 8 == 0 ? "" : fmt::format("c{}", chosen),
            random() % 2 == 0 ? "" : "1", 1 + random() % 6 / 5, 8 + random() % 6 / 5);
    }
    return text;
}

constexpr std::string_view replaced_columns =
    "(id INTEGER PRIMARY KEY, code TEXT, size REAL, at TIMESTAMP, geom GEOMETRY)";

std::string contents_of(TestDatabase& database, std::string_view table) {
    return database.text(
        fmt::format("SELECT code, size, at, ST_X(geom) FROM {} ORDER BY 1, 2, 3, 4", table));
}

void replace_repeatedly(std::string_view views, bool has_key) {
    TestDatabase database;
    database.run(fmt::format("CREATE TABLE t {} WITH (views = '{}')", replaced_columns, views));
    std::mt19937 random(22);
    for (int round = 0; round < 30; ++round) {
        const std::string file = random_file(random, has_key);
        SCOPED_TRACE(file);
        database.scratch.write("rows.csv", file);
        database.run(
            fmt::format("CREATE TABLE old AS SELECT * FROM t; CREATE TABLE plain {}; LOAD TABLE "
                        "plain FROM 'rows.csv';"
                        "LOAD TABLE t FROM 'rows.csv' WITH (mode = 'replace'{})",
                        replaced_columns, has_key ? ", key = 'code'" : ""));
        ASSERT_EQ(contents_of(database, "t"), contents_of(database, "plain"));
        ASSERT_EQ(
            database.text("SELECT id FROM (FIND 99 NEAREST t TO ST_Point(8, 47)) ORDER BY id"),
            database.text("SELECT id FROM t ORDER BY id"));

        // Of the rows that count as the same, as many keep their ids as both tables have. No other
        // row has an old id.
        const std::string identity = fmt::format(
            "coalesce({}, json_array(code, size, at, ST_X(geom)))", has_key ? "code" : "NULL");
        const sql::Result counts = database.run(fmt::format(
            "WITH a AS (SELECT id, {0} AS k FROM old), b AS (SELECT id, {0} AS k FROM t) SELECT "
            "(SELECT coalesce(sum(min(n, (SELECT count(*) FROM b WHERE b.k = g.k))), 0) "
            " FROM (SELECT k, count(*) AS n FROM a GROUP BY k) g), "
            "(SELECT count(*) FROM a JOIN b USING (id, k)), (SELECT count(*) FROM a JOIN b USING "
            "(id))",
            identity));
        ASSERT_EQ(counts.rows[0][1], counts.rows[0][0]);
        ASSERT_EQ(counts.rows[0][2], counts.rows[0][0]);
        database.run("DROP TABLE old; DROP TABLE plain");
    }
}

TEST(Replace, GivesTheFilesRowsAndKeepsIdsByKey) {
    for (const char* views : {"rows", "rows, packed", "log"}) replace_repeatedly(views, true);
}

TEST(Replace, WithoutAKeyKeepsTheIdsOfEqualRows) {
    for (const char* views : {"rows", "packed"}) replace_repeatedly(views, false);
}

}  // namespace
}  // namespace vicinity::tests

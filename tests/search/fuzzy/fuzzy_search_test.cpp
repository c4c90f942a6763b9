// FIND MATCHES by the threshold algorithm against the full scan, between random writes.
#include <gmock/gmock.h>

#include "tests/support/dice.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

class Matches : public testing::TestWithParam<int> {
protected:
    Matches() {
        db.run(
            fmt::format("CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, path TEXT, n REAL, at "
                        "TIMESTAMP, other, tags TEXT, geom GEOMETRY) WITH (views = '{}')",
                        dice.one_of("rows|rows|packed")));
        std::vector<std::string> edges;
        for (int i = 0; i < 60; ++i) {
            const int x = dice.between(0, 5);
            const int y = dice.between(0, 5);
            const int east = dice.between(0, 1);
            edges.push_back(
                fmt::format("SELECT ST_GeomFromText('LINESTRING({} {}, {} {})') AS geom, {} AS "
                            "cost, {} AS reverse_cost",
                            x / 100.0, y / 100.0, (x + east) / 100.0, (y + 1 - east) / 100.0,
                            dice.between(0, 3), dice.between(-1, 3)));
        }
        db.run("CREATE NETWORK roads WITH (max_snap = 700) AS " + join(edges, " UNION ALL "));
        insert(dice.pick(std::array{0, 1, 2, 30, 400, 1500}));
    }

    std::string or_null(std::string value) { return dice.one_in(12) ? "NULL" : std::move(value); }

    std::string word() {
        if (dice.one_in(3)) {
            return dice.one_of(
                "oak|oaks|oaken|hill|hills|hall|mill|milling|the|12|123|été|дубы|дуб");
        }
        if (dice.one_in(2)) {
            return dice.one_of(
                "oakhill|millhill|hillmill|hallhillmill|müll|muell|mull|oak''s|l''oak|&|and|st|"
                "saint|hillstr|strasse|12a|a.b.|ab|,|;|すし|スシヤ|약국|새약국|الحمرة|حمره|ــ");
        }
        std::string letters;
        for (int count = dice.between(1, 5); count > 0; --count) letters += dice.one_of("a|b|s|ж");
        return letters;
    }

    std::string list(int max_count, std::string_view separator,
                     const std::function<std::string()>& item) {
        std::vector<std::string> items(dice.between(0, max_count));
        std::ranges::generate(items, item);
        return or_null("'" + join(items, separator) + dice.one_of("||| ") + "'");
    }

    std::string text() {
        return list(4, " ", [this] { return word(); });
    }
    std::string tags() {
        return fmt::format("json_object('{}', {}, '{}', {})",
                           dice.one_of("amenity|alt_name|addr:street"), text(),
                           dice.one_of("addr:housenumber|note|shop"), text());
    }
    std::string path() {
        return list(7, "/", [this] { return dice.one_of("a|b|c|d|A|e|"); });
    }
    std::string number() {
        return or_null(
            fmt::format("{}", dice.between(-3, 12) * dice.pick(std::array{1.0, 1.0, 0.01, 33.0})));
    }
    std::string date() {
        return or_null(fmt::format("'{}-{:02}-{:02}'", dice.between(2019, 2020),
                                   dice.pick(std::array{1, 1, 2, 6, 12}),
                                   dice.pick(std::array{1, 2, 9, 28})));
    }
    std::string point() {
        return fmt::format("ST_Point({}, {})", dice.between(0, 14) / 200.0,
                           dice.between(0, 14) / 200.0);
    }

    void insert(int count) {
        std::vector<std::string> rows(count);
        for (std::string& row : rows) {
            row = "(" +
                  join(std::vector{std::to_string(dice.between(-5, 4000)), text(), path(), number(),
                                   date(), dice.one_of("1|2|'2'|'a/b'|x'00'"), tags(),
                                   or_null(dice.one_in(40) ? "ST_Point(-179.99, -0.03)" : point())},
                       ", ") +
                  ")";
        }
        if (count > 0) db.run("INSERT OR REPLACE INTO t VALUES " + join(rows, ", "));
    }

    std::string query() {
        std::string clauses = dice.one_in(4) ? "" : " FOR " + text();
        const char* joint = " ABOUT ";
        for (const auto& [column, value] : {std::pair("path", path()),
                                            {"n", number()},
                                            {"at", date()},
                                            {"other", dice.one_of("2|'b'")}}) {
            if (dice.one_in(3)) {
                clauses += fmt::format("{}{} = {}", std::exchange(joint, ", "), column, value);
            }
        }
        if (clauses.empty() || dice.one_in(2)) {
            clauses += " AROUND " + point() + dice.one_of("|| ALONG roads| ALONG roads REVERSED");
        }
        return fmt::format("FIND {} MATCHES IN t", dice.one_of("1|3|10|50|5000")) + clauses +
               dice.one_of("||| WHERE id % 3 = 0| WHERE n > 300| WHERE geom IS NULL");
    }

    std::vector<Row> rows_of(const std::string& sql) {
        try {
            return db.run(sql).rows;
        } catch (const Error& error) {
            EXPECT_EQ(error.code, ErrorCode::off_network) << sql << ": " << error.message;
            return {};
        }
    }

    void compare(int count) {
        for (int i = 0; i < count && !HasFailure(); ++i) {
            const std::string sql = query();
            const std::vector<Row> expected = rows_of(sql + " USING scan");
            const std::vector<Row> found = rows_of(sql + " USING threshold");
            const auto [own, other] = std::ranges::mismatch(found, expected);
            EXPECT_TRUE(found == expected)
                << sql << "\nfound    " << (own == found.end() ? "" : render({{}, {*own}}))
                << "\nexpected " << (other == expected.end() ? "" : render({{}, {*other}}));
            for (const Row& row : found) {
                EXPECT_THAT(std::get<double>(row[8]),
                            testing::AllOf(testing::Ge(0), testing::Le(1)));
            }
        }
    }

    Dice dice{static_cast<unsigned>(GetParam())};
    TestDatabase db;
};

TEST_P(Matches, TheThresholdAlgorithmGivesWhatAScanDoes) {
    for (int step = 0; step < 12 && !HasFailure(); ++step) {
        switch (dice.between(0, 6)) {
            case 0: insert(dice.pick(std::array{1, 20, 1200})); break;
            case 1:
                db.run(fmt::format("DELETE FROM t WHERE id % {} = 0", dice.between(1, 30)));
                break;
            case 2:
                db.run(
                    fmt::format("UPDATE t SET path = {}, n = 5 WHERE id % 17 = {}", path(), step));
                break;
            case 3:  // An index that is first built here must serve after the rollback too.
                db.run("DELETE FROM t WHERE id = 7");
                db.session().execute(fmt::format(
                    "BEGIN; UPDATE t SET name = 'oak', n = 1, at = NULL WHERE id % 5 = 0; "
                    "FIND MATCHES IN t FOR 'a' ABOUT n = 1, at = '2020', path = 'a'; ROLLBACK"));
                break;
            case 4: db.database().maintain(); break;
            case 5:
                db.run(fmt::format("ALTER TABLE t SET PROMINENCE ({})",
                                   dice.one_of("n|-n|id % 7|NULL")));
                break;
            default: db.reopen();
        }
        compare(12);
    }
}

// The relaxation lists each word that a row matches. No row here joins two of these words.
TEST_P(Matches, ARowThatMatchesMoreWordsRanksHigher) {
    db.run("ALTER TABLE t SET PROMINENCE (n)");
    for (int i = 0; i < 10; ++i) {
        const std::string sql = fmt::format(
            "SELECT coalesce(1 + length(text_relaxation) - length(replace(text_relaxation, ',', "
            "'')), 0) "
            "FROM (FIND 5000 MATCHES IN t FOR '{} {} {}' ABOUT n = 3 AROUND {})",
            dice.one_of("hills|saint"), dice.one_of("123|12"), dice.one_of("milling|дубы|oake"),
            point());
        std::vector<std::int64_t> counts;
        for (const Row& row : db.run(sql).rows) counts.push_back(std::get<std::int64_t>(row[0]));
        EXPECT_TRUE(std::ranges::is_sorted(counts, std::greater())) << sql;
    }
}

INSTANTIATE_TEST_SUITE_P(Seeds, Matches, testing::Range(0, 24));

TEST(MatchesWork, FewRowsAreLookedAtAndNoIndexIsBuiltTwice) {
    TestDatabase db;
    db.run(
        "CREATE TABLE t AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i "
        "< 20000) "
        "SELECT 'place ' || (i % 997) AS name, i % 101 AS size, ST_Point(i % 141 / 1e3, i / 141e3) "
        "AS geom FROM n");
    const char* query =
        "EXPLAIN ANALYZE FIND 10 MATCHES IN t FOR 'plcae 431 ' ABOUT size = 7 AROUND "
        "ST_Point(0.05, 0.05)";
    const std::string work = to_text(db.run(query).rows.at(0).back());
    EXPECT_LT(parse_integer(work.substr(0, work.find(' '))).value(), 2000) << work;
    db.run("INSERT INTO t VALUES ('new', 1, NULL)");
    db.reopen();
    db.run(query);
    EXPECT_EQ(db.database().indexes().build_count(), 0U);
}

}  // namespace
}  // namespace vicinity::tests

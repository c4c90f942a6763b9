// Generated aggregates over a FIND DISTANCES, beside the same over a table of its pairs.
#include <gtest/gtest.h>

#include "sql/matrix/pair_program.h"
#include "tests/support/dice.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

/// Distances are whole numbers, so most sums are exact in any order. `odd` holds values of every
/// type.
constexpr const char* pair_schema = R"(
    CREATE TABLE a (id INTEGER PRIMARY KEY, zone INTEGER, geom GEOMETRY(0));
    INSERT INTO a SELECT value, value % 3, ST_Point(value * 7 % 23, 0, 0) FROM generate_series(1, 19);
    INSERT INTO a VALUES (40, NULL, 'POINT(90 0)'), (41, 1, NULL);
    CREATE TABLE b (id INTEGER PRIMARY KEY, jobs INTEGER, price REAL, name TEXT COLLATE NOCASE, odd,
                    geom GEOMETRY(0));
    INSERT INTO b SELECT value, nullif(value % 4, 3), nullif(value % 5, 4) / 2.0,
      substr('aBcD', value % 4 + 1, 1), json_extract('[1, 2.5, "3", "4x", null, "x", 0]', '$[' || (value % 7) || ']'),
      ST_Point(value * 5 % 29, 0, 0) FROM generate_series(1, 17);
    CREATE TABLE pairs AS FIND DISTANCES FROM a TO b WITHIN 6)";

class PairQueries {
public:
    explicit PairQueries(unsigned seed) : dice_(seed), joins_b_(dice_.one_in(2)) {}

    /// It has a gap for the pairs.
    std::string query() {
        std::string from = dice_.one_of(
            "{} d|{} d|{} d JOIN a ON a.id = origin_id|a LEFT JOIN {} d ON a.id = d.origin_id|{} d "
            "LEFT JOIN a ON a.id = origin_id + 1");
        if (from.size() > 4 && dice_.one_in(4) && !joins_b_) from += " AND " + condition(1);
        const std::string key =
            from.find(" a") == std::string::npos && !from.starts_with("a ")
                ? dice_.one_of("origin_id|origin_id|origin_id % 2|destination_id")
                : dice_.one_of("a.id|a.zone|origin_id");
        if (joins_b_)
            from += dice_.one_of(
                " JOIN b ON b.id = destination_id| JOIN b ON destination_id = b.rowid| JOIN b ON "
                "b.id = destination_id| JOIN b ON b.jobs = destination_id");
        const std::string where = dice_.one_in(3) ? " WHERE " + condition(1) : "";
        const std::string results = aggregate() + (dice_.one_in(2) ? ", " + aggregate() : "");
        if (dice_.one_in(4)) return fmt::format("SELECT {} FROM {}{}", results, from, where);
        return fmt::format("SELECT {}, {} FROM {}{} GROUP BY 1{} ORDER BY 1", key, results, from,
                           where, dice_.one_in(5) ? " HAVING " + aggregate() + " > 1.01" : "");
    }

private:
    std::string operand() {
        return joins_b_ && !dice_.one_in(3)
                   ? dice_.one_of(
                         "jobs|b.jobs|price|odd|odd|name|coalesce(jobs, 9)|(jobs / 2)|b.id")
                   : dice_.one_of("0|1|2|3|4|2.5|NULL|'3'|'x'|(5 / 2)|-1");
    }

    std::string number(int depth) {
        if (depth == 0 || dice_.one_in(3)) return dice_.one_of("distance|distance|d.length");
        const std::string inner = number(depth - 1);
        const std::string other = dice_.one_in(4) ? number(depth - 1) : operand();
        return fmt::format(
            fmt::runtime(
                dice_.one_of("({0} + {1})|({1} - {0})|({0} * {1})|({1} / {0})|({0} / {1})|exp(-{0} "
                             "/ 4)|abs({0} - 3)|sqrt({0} - 1)|ln({0})|pow({0}, {1})|({0} % 2)")),
            inner, other);
    }

    std::string condition(int depth) {
        if (depth > 0 && dice_.one_in(3)) {
            const std::string left = condition(depth - 1);
            return fmt::format(fmt::runtime(dice_.one_of("({} AND {})|({} OR {})|(NOT {} AND {})")),
                               left, condition(depth - 1));
        }
        const std::string value = number(dice_.one_in(3) ? 1 : 0);
        return fmt::format(fmt::runtime(dice_.one_of(
                               "({0} < {1})|({1} >= {0})|({0} BETWEEN {1} AND 4)|({0} NOT BETWEEN "
                               "2 AND {1})|{1}|({1} > 1)|(origin_id <> destination_id)|({0} = 2)")),
                           value, operand());
    }

    std::string aggregate() {
        if (dice_.one_in(6)) return "count(*)";
        std::string value = dice_.one_in(3)   ? operand()
                            : dice_.one_in(4) ? condition(1)
                                              : number(2);
        if (dice_.one_in(12)) value = dice_.one_of("destination_id|origin_id|DISTINCT distance");
        if (dice_.one_in(5) && !value.starts_with("DISTINCT")) {
            value = fmt::format(
                fmt::runtime(dice_.one_of("CASE WHEN {} THEN {} END|iif({}, {}, 0)|CASE WHEN {} "
                                          "THEN {} ELSE 0 END|iif({}, {}, 1)")),
                condition(0), value);
        }
        const std::string function = dice_.one_of("count|sum|sum|total|avg|min|max");
        return fmt::format("{}({}){}", function, value,
                           dice_.one_in(6) ? " FILTER (WHERE " + condition(0) + ")" : "");
    }

    Dice dice_;
    bool joins_b_;
};

/// Of 0 and 0.0, `min` and `max` take whichever comes first, so there the types may differ.
bool is_nearly(const Value& a, const Value& b, bool has_ties) {
    const auto is_number = [](const Value& value) {
        return !std::isnan(sql::as_pair_operand(value));
    };
    if (a == b || !is_number(a) || !is_number(b)) return a == b;
    const double wanted = sql::as_pair_operand(b);
    return (has_ties || a.index() == b.index()) &&
           std::abs(sql::as_pair_operand(a) - wanted) <= 1e-9 * (1 + std::abs(wanted));
}

TEST(PairAggregates, GiveWhatSqliteDoesFromThePairs) {
    TestDatabase db;
    db.run(pair_schema);
    const std::int64_t pairs =
        std::get<std::int64_t>(db.run("SELECT count(*) FROM pairs").rows[0][0]);
    int pushed = 0;
    for (unsigned seed = 1; seed <= 3000; ++seed) {
        const std::string text = PairQueries(seed).query();
        const std::string query =
            fmt::format(fmt::runtime(text), "(FIND DISTANCES FROM a TO b WITHIN 6)");
        const sql::Result wanted = db.run(fmt::format(fmt::runtime(text), "pairs"));
        const sql::Result got = db.run(query);
        const bool has_ties =
            text.find("min(") != std::string::npos || text.find("max(") != std::string::npos;
        const auto is_same = [has_ties](const Row& a, const Row& b) {
            return std::ranges::equal(a, b, [has_ties](const Value& x, const Value& y) {
                return is_nearly(x, y, has_ties);
            });
        };
        ASSERT_TRUE(std::ranges::equal(got.rows, wanted.rows, is_same)) << query << "\n"
                                                                        << render(got) << "\n\n"
                                                                        << render(wanted);
        ASSERT_TRUE(
            std::ranges::equal(got.columns, wanted.columns, {}, &Column::name, &Column::name))
            << query;
        const std::vector<Row> plan = db.run("EXPLAIN ANALYZE " + query).rows;
        const auto* rows = plan.empty() ? nullptr : std::get_if<std::int64_t>(&plan[0][6]);
        pushed += rows != nullptr && *rows > 0 && *rows < pairs / 4 ? 1 : 0;
    }
    EXPECT_GT(pushed, 800);
}

TEST(PairAggregates, TheUsualQuestionsGiveSqliteOneRowForEachOrigin) {
    TestDatabase db;
    db.run(pair_schema);
    for (const char* text :
         {"SELECT count(*), sum(distance), avg(length) FROM {} d",
          "SELECT origin_id, destination_id, min(distance) FROM {} d GROUP BY origin_id",
          "SELECT origin_id, sum(jobs), min(price), sum(jobs * exp(-distance / 600)) FROM {} d "
          "JOIN b ON b.rowid = destination_id WHERE name <> 'a' GROUP BY 1",
          "SELECT a.id, count(*) FILTER (WHERE distance < 3) FROM a, b, {} d WHERE a.id = "
          "origin_id AND b.id = destination_id AND origin_id <> destination_id GROUP BY a.id",
          "SELECT a.id, count(destination_id) FROM a LEFT JOIN {} d ON origin_id = a.id GROUP BY "
          "1"}) {
        const std::string query =
            fmt::format(fmt::runtime(text), "(FIND DISTANCES FROM a TO b WITHIN 6)");
        EXPECT_EQ(db.text(query), db.text(fmt::format(fmt::runtime(text), "pairs"))) << text;
        EXPECT_EQ(db.run("EXPLAIN ANALYZE " + query).rows.at(0).at(6), Value(std::int64_t{19}))
            << text;
    }
}

}  // namespace
}  // namespace vicinity::tests

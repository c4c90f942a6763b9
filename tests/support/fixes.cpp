#include "tests/support/fixes.h"

#include <gtest/gtest.h>

#include "tests/support/explain.h"

namespace vicinity::tests {
namespace {

constexpr int rows_at_once = 60'000;

/// A count and a hash of a result's rows, which do not depend on their order.
struct Digest final : sql::ResultSink {
    void begin(const std::vector<Column>& /*columns*/) override {}
    void add(const Row& row) override {
        sum += storage::ValueHash()(row);
        if (++rows == 1 && meanwhile) meanwhile();
    }

    std::function<void()> meanwhile;
    std::size_t rows = 0;
    std::size_t sum = 0;
};

}  // namespace

Fixes::Fixes() {
    const char* columns =
        "(id INTEGER PRIMARY KEY, bus INTEGER, speed REAL, at TIMESTAMP, sign TEXT, geom GEOMETRY)";
    run(fmt::format("CREATE TABLE plain {0}; CREATE TABLE t {0} WITH (views = 'packed')", columns));
    add_rows();
    run("ALTER STORAGE VIEW packed ON t SET (cells = 16, slices = 16)");
}

void Fixes::add_rows() {
    run(fmt::format(
        "WITH RECURSIVE n(i) AS (SELECT {0} + 1 UNION ALL SELECT i + 1 FROM n WHERE i < {0} + {1}) "
        "INSERT INTO plain SELECT i, i % 37, i * 7 % 101 / 4.0, datetime(1700000000 + 60 * i, "
        "'unixepoch'), 'Line ' || (i % 5) || ' North', "
        "ST_Point(i * 7919 % 1009 / 1e3, i * 104729 % 1013 / 1e3) FROM n; "
        "INSERT INTO t SELECT * FROM plain WHERE id > {0}; CHECKPOINT",
        rows_, rows_at_once));
    rows_ += rows_at_once;
}

std::vector<std::string> Fixes::expect_right(const std::string& query,
                                             const std::function<void()>& meanwhile,
                                             const std::string& table) {
    const std::string of_plain = fmt::format(fmt::runtime(query), "plain");
    const std::string of_table = fmt::format(fmt::runtime(query), table);
    Digest expected;
    session().execute({of_plain}, expected);
    Digest found;
    found.meanwhile = meanwhile;
    std::vector<std::string> warnings = session().execute({of_table}, found).warnings;
    EXPECT_GT(expected.rows, 0U) << query;
    EXPECT_EQ(found.rows, expected.rows) << query;
    EXPECT_EQ(found.sum, expected.sum) << query;
    return warnings;
}

std::int64_t Fixes::work(const std::string& query, std::string_view label) {
    return work_of(session(), fmt::format(fmt::runtime(query), "t"), label);
}

}  // namespace vicinity::tests

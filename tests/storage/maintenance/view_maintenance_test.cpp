// Storage views over time: flushes, compaction, damage, backups, group commit and the advisor.
#include <gmock/gmock.h>

#include <thread>

#include "sql/admin/check.h"
#include "storage/maintenance/backup.h"
#include "tests/support/files.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;

class ViewMaintenance : public testing::Test {
protected:
    static constexpr const char* totals = "60000|1800030000|60000";

    void create(std::string_view views) {
        db.run(
            fmt::format("CREATE TABLE t WITH (views = '{}', time = 'second') AS WITH RECURSIVE "
                        "c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c LIMIT 60000) "
                        "SELECT i AS second, i * 7919 % 1000 AS n, ST_Point(i * 31 % 997 / 1000.0, "
                        "i * 17 % 991 / 1000.0) AS geom FROM c",
                        views));
    }

    /// Of every column, and through SQLite row by row, so that damage is met in mid-stream.
    std::string read(std::string_view table) {
        return db.text(fmt::format(
            "SELECT count(DISTINCT rowid), sum(second + 0), count(n + ST_X(geom)) FROM {}", table));
    }

    fs::path file_of(std::string_view view) {
        return db.path() / "views" /
               db.text(fmt::format("SELECT r.id || '.run' FROM _vicinity_runs r JOIN "
                                   "_vicinity_storage_views v ON v.id = view_id WHERE name = '{}'",
                                   view));
    }

    void damage(const fs::path& file, std::string_view how) {
        db.close();
        std::string bytes = read_file(file);
        if (how == "cut") bytes.pop_back();
        if (how == "middle") bytes.replace(bytes.size() / 2, 64, 64, 'x');
        if (how == "end") bytes[bytes.size() - 20] ^= 1;
        db.scratch.write(file, bytes);
        if (how == "gone") fs::remove(file);
    }

    std::string check(bool repairs) {
        sql::Result findings = sql::check_database(db.database(), repairs, {}).findings;
        for (Row& row : findings.rows) row = {row[1], row[2]};
        return render(findings);
    }

    std::string work(const std::string& sql) {
        return to_text(db.run("EXPLAIN ANALYZE " + sql).rows.at(0).back());
    }

    TestDatabase db;
};

TEST_F(ViewMaintenance, ADamagedViewIsReadAroundAndThenRebuilt) {
    create("log,packed");
    for (const std::string view : {"log", "packed"}) {
        for (const char* how : {"middle", "end", "cut", "gone"}) {
            SCOPED_TRACE(view + " " + how);
            damage(file_of(view), how);
            db.reopen({.read_only = true});
            EXPECT_EQ(read("t@" + view), totals);
            EXPECT_EQ(db.text("SELECT name FROM sys_views WHERE health = 'damaged'"), view);
            db.reopen();
            EXPECT_EQ(db.text("SELECT count(*), sum(second), count(n + ST_X(geom)) FROM t@" + view),
                      totals);
            EXPECT_EQ(read("t@" + view), totals);
            db.reopen();
            EXPECT_EQ(check(false), "rows|ok\nlog|ok\npacked|ok");
        }
    }
}

TEST_F(ViewMaintenance, WithNoSoundViewLeftItIsCorrupt) {
    create("log,packed");
    const fs::path log = file_of("log");
    damage(file_of("packed"), "gone");
    damage(log, "middle");
    db.reopen({.on_background_error = [](const Error& error) {
        EXPECT_EQ(error.code, ErrorCode::corrupt);
    }});
    EXPECT_EQ(error_of([&] { read("t"); }).code, ErrorCode::corrupt);
    EXPECT_EQ(check(true), "rows|ok\nlog|damaged\npacked|damaged");
    db.run("DROP TABLE t");
}

TEST_F(ViewMaintenance, CheckFindsWhatNoReadHasMet) {
    create("rows,packed");
    damage(file_of("packed"), "middle");
    db.reopen({.read_only = true});
    EXPECT_EQ(check(false), "rows|ok\npacked|damaged");
    db.reopen();
    EXPECT_THAT(check(true), Not(HasSubstr("damaged")));
    EXPECT_EQ(check(false), "rows|ok\npacked|ok");
}

TEST_F(ViewMaintenance, TheOnlySoundViewIsCopiedBeforeItIsDropped) {
    create("rows,log,packed");
    for (const auto& [damaged, dropped] : {std::pair("log", "rows"), {"packed", "log"}}) {
        damage(file_of(damaged), "middle");
        db.reopen();
        db.run(fmt::format("DROP STORAGE VIEW {} ON t", dropped));
    }
    EXPECT_EQ(read("t"), totals);
}

TEST_F(ViewMaintenance, ManyWritesLeaveFewFilesAndDeletedRowsGiveBackTheirSpace) {
    create("log,packed");
    for (int i = 0; i < 40; ++i) {
        db.run("INSERT INTO t SELECT * FROM t WHERE second <= 500 AND rowid <= 60000; CHECKPOINT");
    }
    EXPECT_EQ(db.text("SELECT max(files) <= 4, max(lag) FROM sys_views"), "1|0");
    const std::string before = db.text("SELECT sum(bytes) FROM sys_views");
    db.run("DELETE FROM t WHERE second > 100");
    db.database().maintain();
    EXPECT_EQ(db.text("SELECT sum(bytes) * 4 < " + before +
                      ", max(lag), (SELECT count(*) FROM t) FROM sys_views"),
              "1|0|4100");
    db.close();
    EXPECT_EQ(std::distance(fs::directory_iterator(db.path() / "views"), {}), 2);
}

// More rows than a partition holds, more groups than a scan merges, and more bytes than a bucket.
TEST_F(ViewMaintenance, ALargeViewIsBuiltInPartsWhileOthersRead) {
    create("rows,log");
    db.run(
        "INSERT INTO t SELECT second + 60000, iif(n < 25, hex(zeroblob(20000)) || second, "
        "-second), geom FROM t");
    sql::Session reader(db.database());
    int reads = 0;
    const auto read_meanwhile = [&] {
        EXPECT_EQ(render(reader.execute("SELECT count(*) FROM t@log")), "120000");
        return ++reads < 0;
    };
    sql::Result none;
    db.session().execute({"CREATE STORAGE VIEW many ON t USING packed; CREATE STORAGE VIEW one ON "
                          "t USING packed WITH (cells = 1, slices = 1)",
                          {},
                          false,
                          read_meanwhile},
                         none);
    EXPECT_GT(reads, 0);
    EXPECT_THAT(check(false), Not(HasSubstr("damaged")));
    const auto groups = [&](const char* view) {
        return db.text(fmt::format(
            "SELECT count(*), sum(c * c) FROM (SELECT count(*) AS c FROM t@{} GROUP BY second, n)",
            view));
    };
    for (const char* view : {"many", "one"}) EXPECT_EQ(groups(view), "120000|120000");
}

TEST_F(ViewMaintenance, AScanReadsOnlyWhatItNeedsAndAheadOnlyInSequence) {
    create("log");
    db.run("CREATE STORAGE VIEW fine ON t USING packed WITH (cells = 64, slices = 4)");
    db.reopen({.cache_bytes = 0});
    const auto chosen = [&](const std::string& where) {
        return to_text(db.run("EXPLAIN SELECT sum(n) FROM t WHERE " + where).rows.at(0).at(1));
    };
    EXPECT_EQ(chosen("ST_Within(geom, ST_MakeEnvelope(0.5, 0.5, 0.51, 0.51))"), "fine");
    EXPECT_EQ(chosen("second BETWEEN 5000 AND 6000"), "log");
    EXPECT_THAT(work("SELECT sum(n) FROM t@fine"),
                testing::AllOf(HasSubstr("256 of 256 partitions"), HasSubstr("256 blocks read"),
                               HasSubstr("prefetched")));
    EXPECT_THAT(work("SELECT sum(n) FROM t@fine WHERE second < 9000"),
                testing::AllOf(HasSubstr("64 of 256"), Not(HasSubstr("prefetched"))));
    EXPECT_THAT(work("SELECT n FROM t@fine LIMIT 3"), testing::StartsWith("1 of 256"));
    EXPECT_THAT(work("SELECT count(*) FROM t@fine"),
                Not(testing::ContainsRegex("blocks|prefetched")));
    EXPECT_EQ(db.text("SELECT misses FROM sys_cache WHERE tier = 'permanent'"), "2");
}

TEST_F(ViewMaintenance, AdviceFollowsTheRecordedScansAndKeepsToItsBudget) {
    create("log");
    for (int i = 0; i < 20; ++i) {
        db.run(fmt::format(
            "SELECT sum(n) FROM t WHERE ST_Within(geom, ST_MakeEnvelope({0}, {0}, {1}, {1}))",
            i / 20.0, i / 20.0 + 0.01));
    }
    db.reopen();
    EXPECT_EQ(db.text("ADVISE VIEWS ON t BUDGET '1 kB'"), "");
    for (const char* method : {"greedy", "exact"}) {
        const sql::Result advice =
            db.run(fmt::format("ADVISE VIEWS ON t BUDGET '400 kB' USING {} APPLY", method));
        ASSERT_FALSE(advice.rows.empty());
        EXPECT_GT(to_number(advice.rows[0].back(), "gain"), 2);
        EXPECT_EQ(db.text("SELECT sum(bytes) <= 400000, max(cells) >= 16 FROM sys_views WHERE name "
                          "GLOB 'advised_*'"),
                  "1|1");
        EXPECT_EQ(read("t@advised_1"), totals);
    }
}

TEST_F(ViewMaintenance, AdviceDoesNotDropTheOnlySoundView) {
    create("log");
    db.run("SELECT sum(n) FROM t WHERE ST_Within(geom, ST_MakeEnvelope(0, 0, 0.01, 0.01))");
    db.run("ADVISE VIEWS ON t BUDGET '400 kB' APPLY");
    damage(file_of("log"), "middle");
    db.reopen();
    db.run("ADVISE VIEWS ON t BUDGET '1 kB' APPLY");
    EXPECT_EQ(db.text("SELECT name FROM sys_views"), "log");
    EXPECT_EQ(read("t"), totals);
}

TEST_F(ViewMaintenance, ALongReaderCostsEachWriteNoMoreMemoryThanTheLast) {
    db.run("CREATE TABLE t (n INTEGER) WITH (views = 'log')");
    Cancellation never;
    const auto reader = db.database().directory().lease();
    MemoryPool pool(0);
    MemoryBudget budget(&pool);
    const MemoryBudget::Scope counted(&budget);
    for (int i = 0; i < 300; ++i) {
        db.run("INSERT INTO t VALUES (1); CHECKPOINT");
        const auto lock = db.database().directory().lock_for_writing(never);
        db.database().directory().sweep(*db.database().directory().connect());
    }
    EXPECT_LT(pool.used, 4 << 20);
}

TEST_F(ViewMaintenance, WritersThatShareACommitFailAloneAndBackupsMeanwhileAreWhole) {
    db.run("CREATE TABLE t (id INTEGER PRIMARY KEY, writer INTEGER) WITH (views = 'log,packed')");
    std::atomic<int> accepted = 0;
    std::vector<std::jthread> writers(6);
    for (int writer = 0; writer < 6; ++writer) {
        writers[writer] = std::jthread([&, writer] {
            sql::Session session(db.database(), {.policy = sql::SessionPolicy::for_server()});
            for (int i = 0; i < 200; ++i) {
                try {  // Two writers want each second id.
                    const int id = 1000 * writer + i;
                    EXPECT_EQ(render(session.execute(fmt::format(
                                  "INSERT INTO t VALUES ({0}, {1}), ({2}, {1}) RETURNING writer",
                                  id, writer, 10'000 + 1000 * (writer / 2) + i))),
                              fmt::format("{0}\n{0}", writer));
                    ++accepted;
                } catch (const Error& error) {
                    EXPECT_EQ(error.code, ErrorCode::constraint) << error.message;
                }
            }
        });
    }
    for (int round = 0; round < 4; ++round) {
        db.run("CHECKPOINT");
        const int before = accepted;
        Cancellation never;
        const fs::path copy = db.scratch.path() / std::to_string(round);
        EXPECT_THAT(storage::back_up(db.path(), copy, never), testing::IsEmpty());
        sql::Database restored(copy);
        EXPECT_EQ(sql::check_database(restored, false, never).damaged, 0U);
        EXPECT_EQ(render(sql::Session(restored).execute(
                      fmt::format("SELECT count(*) % 2, count(*) >= 2 * {} FROM t", before))),
                  "0|1");
    }
    writers.clear();
    EXPECT_EQ(accepted, 600);
    EXPECT_EQ(db.text("SELECT count(*) FROM t@packed"), "1200");
}

TEST_F(ViewMaintenance, ADatabaseOfAnOlderFormatOpensAndIsMigratedOnlyByAWriter) {
    const fs::path file = db.path() / "vicinity.db";
    db.run(
        "CREATE TABLE t (geom GEOMETRY); INSERT INTO t VALUES ('POINT(1 2)'); FIND 1 NEAREST t TO "
        "'POINT(0 0)'");
    for (const int format : {1, 2}) {
        db.close();
        {
            storage::Connection raw(file, storage::Connection::Mode::read_write);
            for (const char* column : {"key", "key_column"}) {
                raw.execute(fmt::format("ALTER TABLE _vicinity_workload DROP COLUMN {}", column));
            }
            for (const auto table :
                 split(format == 2 ? "keys prominence shapes costs stores nodes homes"
                                   : "keys prominence shapes costs stores nodes "
                                     "homes storage storage_views runs workload",
                       ' ')) {
                raw.execute(fmt::format("DROP TABLE _vicinity_{}", table));
            }
            raw.execute(fmt::format("PRAGMA user_version = {}", format));
        }
        for (const bool read_only : {true, false}) {
            db.reopen({.read_only = read_only});
            EXPECT_EQ(db.text("SELECT geom FROM (FIND 1 NEAREST t TO 'POINT(0 0)')"), "POINT(1 2)");
            EXPECT_EQ(db.text("SELECT name FROM sys_stores"), "local");
            if (format == 2) db.run("ADVISE PLACEMENT ON t");
            EXPECT_THAT(check(false), Not(HasSubstr("damaged")));
            db.close();
            EXPECT_EQ(read_file(file).at(63), read_only ? format : 8);
        }
        db.reopen();
        EXPECT_EQ(
            db.text("CREATE STORAGE VIEW IF NOT EXISTS p ON t USING packed; SELECT * FROM t@p"),
            "POINT(1 2)");
    }
}

}  // namespace
}  // namespace vicinity::tests

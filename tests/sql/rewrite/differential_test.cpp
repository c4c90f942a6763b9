// Runs generated statements, and mutations of them, through a Session and through plain SQLite.
// What SQLite accepts must give the same columns, rows and effects. What it refuses must be refused
// at the same position, unless one of Vicinity's extensions starts there.
#include <gtest/gtest.h>
#include <sqlite3.h>

#include <regex>

#include "storage/sqlite/sqlite.h"
#include "tests/sql/rewrite/statement_generator.h"
#include "tests/support/files.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

constexpr std::string_view common_tables = R"(
    CREATE TABLE t (a INTEGER PRIMARY KEY, b TEXT COLLATE NOCASE, c REAL, find, lateral,
        interval INT, ilike TEXT, m, min, key, within, nearest, "two words", é$1);
    INSERT INTO t VALUES (1, 'a', 1.5, 1, 'x', 15, 'A', 2, 3, NULL, 0, x'00', 1, 2),
        (2, 'B', NULL, '2', NULL, 0, '%a%', 1, -3, 'k', 1, 2, 3, 4),
        (3, 'b', -2, 2.5, 3, NULL, NULL, NULL, 1, 1, 0, '', 5, 6),
        (5, NULL, 0, NULL, '2024-01-01', -1, 'é', 2, 2, 2, NULL, 1, 7, 8);
    CREATE INDEX t_b ON t (b);
    CREATE TABLE u (p INTEGER, q TEXT);
    INSERT INTO u VALUES (1, 'a'), (2, 'b'), (4, NULL);
    CREATE TABLE v (a, m);
    INSERT INTO v VALUES (1, 2), (3, 3), (7, NULL);
    CREATE TABLE v2 AS SELECT 1 AS one;
    CREATE TABLE find (f);
    INSERT INTO find VALUES (1), ('a'), (NULL);
    CREATE TABLE interval AS SELECT 2 AS i;
    CREATE VIEW whole AS SELECT * FROM t;
    CREATE VIEW lateral AS SELECT * FROM t WHERE a > 1)";

/// These follow a statement that writes, to show what it did, and to use what it defined.
constexpr std::array effect_probes = {"INSERT INTO made (a, b) VALUES (1, 2), (2, 'b')",
                                      "SELECT * FROM made",
                                      "INSERT INTO t (a, b) VALUES (40, 'c')",
                                      "UPDATE t SET b = b || 'd' WHERE a = 2",
                                      "UPDATE whole SET b = 1",
                                      "DELETE FROM t WHERE a = 40",
                                      "SELECT * FROM t",
                                      "SELECT * FROM u",
                                      "SELECT * FROM find"};

constexpr std::int64_t parameter_value = 2;

using Answer = std::variant<sql::Result, Error>;

class PlainSqlite {
public:
    PlainSqlite() {
        connection_.execute("PRAGMA foreign_keys = ON");
        for (const std::string_view statement : split(common_tables, ';'))
            connection_.execute(statement);
        // A mutation can make a recursive query endless.
        constexpr int max_instructions = 200'000;
        sqlite3_progress_handler(
            connection_.handle(), max_instructions, [](void*) { return 1; }, nullptr);
    }

    /// Nothing unless the text is one statement that ends soon.
    std::optional<Answer> answer(const std::string& text) {
        try {
            storage::Statement statement = connection_.prepare(text, storage::Author::user);
            if (statement.handle() == nullptr ||
                trim(sqlite3_sql(statement.handle())) != trim(text))
                return std::nullopt;
            for (int i = 1; i <= sqlite3_bind_parameter_count(statement.handle()); ++i) {
                // A mutation can rename the one parameter that is given.
                const char* name = sqlite3_bind_parameter_name(statement.handle(), i);
                if (name == nullptr || std::string_view(name).substr(1) != "p") return std::nullopt;
                statement.bind(i, parameter_value);
            }
            sql::Result result(statement.columns(), {});
            while (statement.step()) statement.read(result.rows.emplace_back());
            return result;
        } catch (const Error& error) {
            return error.code == ErrorCode::timeout ? std::nullopt : std::optional<Answer>(error);
        }
    }

    bool in_transaction() const { return connection_.in_transaction(); }

private:
    storage::Connection connection_{":memory:", storage::Connection::Mode::read_write};
};

std::string describe_answer(const Answer& answer) {
    if (const auto* error = std::get_if<Error>(&answer)) {
        return fmt::format("error at {}: {}",
                           error->offset ? std::to_string(*error->offset) : "no position",
                           error->message);
    }
    const auto& result = std::get<sql::Result>(answer);
    std::string text;
    for (const Column& column : result.columns) text += enclose(column.name, '"');
    return text + "\n" + render(result);
}

/// Whether SQLite stopped at, or just after, the start of something that Vicinity adds to it.
bool stops_at_extension(const std::string& text, const Error& refusal) {
    if (refusal.code != ErrorCode::syntax_error) return false;
    // In SQLite, `$name(...)` is one parameter, for Tcl's arrays. Vicinity does not have those.
    if (refusal.message.starts_with("unrecognized token: \"$")) return true;
    static const std::regex comment(R"(/\*.*?\*/|--.*\n)");
    // The ^ in each stands for where SQLite stopped.
    static const std::regex extension(
        R"(^\s*\^(find|load|show|describe)\b|(\(|explain)\s*(\^find\b|find\s*\^))"
        R"(|\^(not\s+)?ilike\b|\bilike\s*\^|\blateral\s*\(?\s*\^|\binterval\s*(\^'|'[^']*'\s*\^))"
        R"(|\(.*\^order\s+by\b|\binto\b.*\^find\b)"
        R"(|\bas\s*\^find\b|\blateral\s+\S+\s*\^\()"
        // These may be our own commands, which take any word for a name.
        R"(|^\s*(create|alter|drop)\s+(temp\w*\s+)?(table|index)\s*(if\s*(not\s+)?(exists\s*)?)?\^)"
        R"(|^\s*savepoint\s*\^)",
        std::regex::icase);
    std::string marked = text;
    marked.insert(refusal.offset.value_or(text.size()), "^");
    marked = std::regex_replace(marked, comment, " ");
    std::ranges::replace_if(marked, is_space, ' ');
    return std::regex_search(marked, extension);
}

/// Vicinity points at a parenthesis that has no partner, wherever SQLite would have stopped.
bool is_about_unpaired_parenthesis(const Error& error) {
    return error.message == "this ( is never closed" || error.message == "this ) closes nothing";
}

bool agree(const Answer& theirs, const Answer& ours, bool is_copy) {
    if (theirs.index() != ours.index()) return false;
    if (const auto* refusal = std::get_if<Error>(&theirs)) {
        const auto& own = std::get<Error>(ours);
        if (own.code == ErrorCode::internal) return false;
        return !refusal->offset || own.offset == refusal->offset ||
               is_about_unpaired_parenthesis(own);
    }
    const auto& a = std::get<sql::Result>(theirs);
    const auto& b = std::get<sql::Result>(ours);
    // CREATE TABLE ... AS makes a second `key` into `key_2`, where SQLite has `key:1`.
    const auto has_same_name = [is_copy](const Column& one, const Column& other) {
        return one.name == other.name || (is_copy && one.name.find(':') != std::string::npos);
    };
    // The program that EXPLAIN lists has the numbers of pages, which differ between databases.
    const bool is_program = a.columns.size() > 1 && a.columns[1].name == "opcode";
    return (is_program || a.rows == b.rows) &&
           std::ranges::equal(a.columns, b.columns, has_same_name);
}

class BesideSqlite : public testing::TestWithParam<unsigned> {
protected:
    BesideSqlite() { session_.execute(common_tables); }

    /// Fails the test if they differ, and then shows the shortest part of the statement that does.
    void check(Pieces pieces) {
        if (difference_in(pieces).empty()) return;
        for (std::ptrdiff_t length = std::ssize(pieces) / 2; length > 0; --length) {
            for (std::ptrdiff_t start = 0; start + length <= std::ssize(pieces); ++start) {
                Pieces fewer = pieces;
                fewer.erase(fewer.begin() + start, fewer.begin() + start + length);
                if (difference_in(fewer).empty()) continue;
                pieces = std::move(fewer);
                --start;
            }
        }
        ADD_FAILURE() << difference_in(pieces);
        ++failures;
    }

    StatementGenerator generator{read_file(VICINITY_TESTS_DIR "/sql/rewrite/sqlite_grammar.txt"),
                                 GetParam()};
    int accepted = 0;  // By SQLite.
    int failures = 0;

private:
    Answer own_answer(const std::string& text) {
        try {
            return session_.execute(text, {.by_name = {{"p", {parameter_value}}}});
        } catch (const Error& error) {
            return error;
        }
    }

    /// Empty if there is none.
    std::string compare(const std::string& text, const Answer& theirs) {
        const Answer ours = own_answer(text);
        if (agree(theirs, ours, text == "SELECT * FROM made")) return {};
        if (const auto* refusal = std::get_if<Error>(&theirs);
            refusal != nullptr && stops_at_extension(text, *refusal))
            return {};
        return fmt::format("{}\nSQLite: {}\nVicinity: {}", text, describe_answer(theirs),
                           describe_answer(ours));
    }

    std::string difference_in_effects(const std::string& text) {
        for (const char* probe : effect_probes) {
            const std::optional<Answer> theirs = plain_.answer(probe);
            if (!theirs) break;
            if (const std::string found = compare(probe, *theirs); !found.empty())
                return fmt::format("{}\nand then {}", text, found);
            // After OR FAIL, SQLite keeps the changes of a statement that Vicinity undoes.
            const auto* refusal = std::get_if<Error>(&*theirs);
            if (refusal != nullptr && refusal->code == ErrorCode::constraint) break;
        }
        return {};
    }

    /// It leaves both databases as they were.
    std::string difference_in(const Pieces& pieces) {
        static const std::regex only_reads(R"(^\s*(select|values|explain)\b)", std::regex::icase);
        // SQLite would make a comment at the very end part of the last column's name.
        static const std::regex last_comment(R"((\s*(/\*[^/]*\*/|--.*\n))+\s*$)");
        const std::string text = std::regex_replace(join(pieces, ""), last_comment, "");
        plain_.answer("BEGIN");
        const std::optional<Answer> theirs = plain_.answer(text);
        const bool is_accepted = theirs && std::holds_alternative<sql::Result>(*theirs);
        accepted += is_accepted ? 1 : 0;
        session_.execute("BEGIN");
        std::string found = theirs ? compare(text, *theirs) : "";
        if (found.empty() && is_accepted && plain_.in_transaction() &&
            !std::regex_search(text, only_reads))
            found = difference_in_effects(text);
        if (plain_.in_transaction()) plain_.answer("ROLLBACK");
        if (session_.in_transaction()) session_.execute("ROLLBACK");
        return found;
    }

    TestDatabase db_;
    sql::Session session_{db_.database()};
    PlainSqlite plain_;
};

constexpr int statements_for_each_seed = 2000;
constexpr int max_failures_shown = 10;

TEST_P(BesideSqlite, GeneratedStatementsMeanTheSame) {
    for (int i = 0; i < statements_for_each_seed && failures < max_failures_shown; ++i)
        check(generator.generate());
    EXPECT_GT(accepted, statements_for_each_seed * 2 / 3) << "the grammar has gone stale";
}

TEST_P(BesideSqlite, MutatedStatementsMeanTheSameOrFailAtTheSamePosition) {
    for (int i = 0; i < statements_for_each_seed && failures < max_failures_shown; ++i)
        check(generator.mutate(generator.generate()));
    EXPECT_GT(accepted, statements_for_each_seed / 50);
}

INSTANTIATE_TEST_SUITE_P(Seeds, BesideSqlite, testing::Range(1U, 5U));

}  // namespace
}  // namespace vicinity::tests

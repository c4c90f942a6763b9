// Fuzzy search: how often the row that was meant comes first, and how fast, beside PostgreSQL's
// trigram and full-text search.
#include "bench/postgis.h"
#include "bench/query_client.h"
#include "bench/search/questions.h"
#include "server/api/api.h"
#include "server/http/http_server.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t scans_timed = 5;

struct Tally {
    void add(const Question& question, std::optional<std::int64_t> first) {
        ++count;
        itself += first == question.answers.front() ? 1 : 0;
        as_good += std::ranges::count(question.answers, first) > 0 ? 1 : 0;
    }

    std::string shares() const {
        return fmt::format("{:.1f}% ({:.1f}%)", 100 * as_good / count, 100 * itself / count);
    }

    double count = 0;
    double itself = 0;
    double as_good = 0;
    Samples times;
};

/// The first only warms a system up.
std::array<std::span<const Question>, 2> rounds_of(const SearchWorkload& workload) {
    const std::span<const Question> all = workload.questions;
    return {all.first(std::min<std::size_t>(all.size(), 400)), all};
}

std::string matches_query(const SearchWorkload& workload) {
    return fmt::format("FIND 10 MATCHES IN {} FOR ?1{}", workload.table,
                       workload.has_origins ? " AROUND ST_Point(?2, ?3)" : "");
}

Row parameters_of(const SearchWorkload& workload, const Question& question) {
    if (!workload.has_origins) return {question.text};
    return {question.text, question.around.x, question.around.y};
}

Tally ask_vicinity(QueryClient& client, const SearchWorkload& workload) {
    const std::string query =
        fmt::format("SELECT id FROM ({}) WHERE text_score > 0", matches_query(workload));
    Tally tally;
    for (const std::span<const Question> round : rounds_of(workload)) {
        tally = {};
        for (const Question& question : round) {
            const auto rows =
                client.ask(query, parameters_of(workload, question), tally.times).rows;
            tally.add(question, rows.empty() ? std::nullopt : parse_integer(to_text(rows[0][0])));
        }
    }
    return tally;
}

/// The peer searches only the text that the questions are made from, without accents. It breaks
/// ties by prominence, or by distance.
void load_peer(Postgis& postgres, sql::Session& session, const SearchWorkload& workload) {
    std::string csv;
    for (const Row& row :
         session
             .execute(fmt::format("SELECT id, {}, coalesce({}, 0), ST_X(geom), ST_Y(geom) FROM {} "
                                  "WHERE geom NOT NULL",
                                  workload.text, workload.prominence, workload.table))
             .rows) {
        csv += fmt::format("{},{},{},{},{}\n", to_text(row[0]), enclose(to_text(row[1]), '"'),
                           to_text(row[2]), to_text(row[3]), to_text(row[4]));
    }
    postgres.run(
        "DEALLOCATE ALL; DROP TABLE IF EXISTS raw, t; CREATE TABLE raw (id bigint, text text, "
        "prominence float8, x float8, y float8)");
    postgres.copy("COPY raw FROM STDIN (FORMAT csv)", csv);
    postgres.run(
        "CREATE TABLE t AS SELECT id, unaccent(text) AS text, to_tsvector('simple', "
        "unaccent(text)) AS words, "
        "prominence, x, y FROM raw; CREATE INDEX ON t USING gin (text gin_trgm_ops); CREATE INDEX "
        "ON t USING gin (words)");
    postgres.run("VACUUM ANALYZE t");
    const char* ties =
        workload.has_origins ? "((x - $2) * cosd($3)) ^ 2 + (y - $3) ^ 2" : "prominence DESC";
    postgres.run(fmt::format(
        "PREPARE trigrams (text, float8, float8) AS SELECT id FROM t WHERE text % unaccent($1) "
        "ORDER BY similarity(text, unaccent($1)) DESC, {0}, id LIMIT 10; "
        "PREPARE words (text, float8, float8) AS SELECT id FROM t, plainto_tsquery('simple', "
        "unaccent($1)) q "
        "WHERE words @@ q ORDER BY ts_rank(words, q, 2) DESC, {0}, id LIMIT 10",
        ties));
}

Tally ask_peer(Postgis& postgres, const char* statement, const SearchWorkload& workload) {
    Tally tally;
    for (const std::span<const Question> round : rounds_of(workload)) {
        tally = {};
        for (const Question& question : round) {
            const std::string sql =
                fmt::format("EXECUTE {}({}, {}, {})", statement, enclose(question.text, '\''),
                            question.around.x, question.around.y);
            std::vector<std::vector<std::string>> rows;
            tally.times.add(time_of([&] { rows = postgres.run(sql); }));
            tally.add(question, rows.empty() ? std::nullopt : parse_integer(rows[0][0]));
        }
    }
    return tally;
}

void compare(sql::Database& database, sql::Session& session,
             std::span<const SearchWorkload> workloads, Postgis* postgres) {
    server::Api api(database, {});
    const server::HttpServer http({"127.0.0.1", 0}, api);
    const Report shares("matches: the share that comes first, with namesakes (and without)",
                        {"asked for", "questions", "Vicinity", "pg_trgm", "full text"});
    std::vector<std::vector<std::string>> times;
    for (const SearchWorkload& workload : workloads) {
        if (workload.questions.empty()) continue;
        QueryClient client(http.address());
        const Tally ours = ask_vicinity(client, workload);
        std::vector<std::string> row{workload.title, format_number(ours.count), ours.shares()};
        times.push_back({workload.title, format_time(ours.times.median()),
                         format_time(ours.times.quantile(0.99))});
        if (postgres != nullptr) {
            load_peer(*postgres, session, workload);
            for (const char* statement : {"trigrams", "words"}) {
                const Tally theirs = ask_peer(*postgres, statement, workload);
                row.push_back(theirs.shares());
                times.back().insert(times.back().end(),
                                    {format_time(theirs.times.median()),
                                     format_ratio(theirs.times.median() / ours.times.median())});
            }
        }
        shares.add(row);
    }
    const Report speed("matches: times, at k = 10", {"asked for", "Vicinity", "its p99", "pg_trgm",
                                                     "ratio", "full text", "ratio"});
    for (const auto& row : times) speed.add(row);
}

void measure_against_scan(sql::Session& session, const SearchWorkload& towns) {
    const Report report("matches: the threshold algorithm against the full scan, at k = 10",
                        {"conditions", "threshold", "its p99", "scan", "ratio"});
    for (const auto& [name, clauses] :
         {std::pair("text", "FOR :name"),
          {"text and nearness", "FOR :name AROUND ST_Point(:x, :y)"},
          {"text, category and date",
           "FOR :name ABOUT category = '/P/PPLA', modified = '2016-06-01'"}}) {
        Samples threshold;
        Samples scan;
        const std::string query =
            fmt::format("FIND 10 MATCHES IN {} {} USING ", towns.table, clauses);
        for (std::size_t i = 0; const Question& question : towns.questions) {
            const sql::Parameters values{.by_name = {{"name", {question.text}},
                                                     {"x", {question.around.x}},
                                                     {"y", {question.around.y}}}};
            sql::Result found;
            threshold.add(time_of([&] { found = session.execute(query + "threshold", values); }));
            if (i++ >= scans_timed) continue;
            sql::Result expected;
            scan.add(time_of([&] { expected = session.execute(query + "scan", values); }));
            if (found.rows != expected.rows) {
                throw Error(ErrorCode::internal, "the methods disagree on {}", question.text);
            }
        }
        report.add({name, format_time(threshold.median()), format_time(threshold.quantile(0.99)),
                    format_time(scan.median()), format_ratio(scan.median() / threshold.median())});
    }
}

}  // namespace

void measure_matches(const SearchFiles& files, const fs::path& scratch, bool with_postgres) {
    fs::create_directory(scratch);
    fs::permissions(scratch, fs::perms::others_exec, fs::perm_options::add);
    sql::Database database(scratch / "db");
    sql::Session session(database);
    const auto load = [&session](const std::string& table, const fs::path& file,
                                 const char* options = "") {
        return session
            .execute(fmt::format("LOAD TABLE {} FROM {} {}", table, quoted_path(file), options))
            .rows.at(0)
            .at(1);
    };
    const Value rows = load("towns", files.geonames);
    const double first = time_of([&] { session.execute("FIND MATCHES IN towns FOR 'first'"); });
    Report("matches: " + files.geonames.filename().string(),
           {"rows", "first query, which builds the indexes"})
        .add({to_text(rows), format_time(first)});
    std::vector<SearchWorkload> workloads = town_workloads(session, "towns");
    if (!files.addresses.empty()) {
        load("addresses", files.addresses, "WITH (layer = 'addresses')");
        std::ranges::move(address_workloads(session, "addresses"), std::back_inserter(workloads));
    }
    for (const fs::path& file : files.places) {
        const std::string table = fmt::format("places_{}", workloads.size());
        load(table, file);
        const std::string name = file.filename().string();
        workloads.push_back(place_workload(session, table, name.substr(0, name.find('.'))));
    }
    std::optional<Postgis> postgres;
    if (with_postgres) {
        postgres.emplace(scratch / "postgres");
        // Its planner would scan the small tables, which is slower.
        postgres->run(
            "CREATE EXTENSION pg_trgm; CREATE EXTENSION unaccent; SET enable_seqscan = off; SET "
            "max_parallel_workers_per_gather = 0");
    }
    compare(database, session, workloads, postgres ? &*postgres : nullptr);
    measure_against_scan(session, workloads.at(1));
}

}  // namespace vicinity::bench

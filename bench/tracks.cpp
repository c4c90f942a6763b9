// Range scans over a GPS log, each side through its own protocol on loopback.
#include "bench/tracks.h"

#include "bench/postgis.h"
#include "bench/query_client.h"
#include "bench/timing.h"
#include "server/api/api.h"
#include "tests/support/files.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;

double load_fixes(Postgis& postgis, const fs::path& file) {
    postgis.run(
        "CREATE EXTENSION postgis; CREATE TABLE fixes (vehicle_id int, timestamp timestamptz, "
        "speed float8, route_id int, trip_id int, "
        "latitude float8, longitude float8, trip_headsign text, geom geometry GENERATED ALWAYS AS "
        "(ST_MakePoint(longitude, latitude)) STORED)");
    const std::string data = tests::read_file(file);
    const double seconds = time_of([&] {
        postgis.copy("COPY fixes FROM STDIN (FORMAT csv, HEADER)", data);
        postgis.run("CREATE INDEX ON fixes USING gist (geom); CREATE INDEX ON fixes (timestamp)");
    });
    postgis.run("VACUUM ANALYZE");
    return seconds;
}

/// The second run of each query, by a server with that much cache.
Samples ask_ours(const fs::path& path, std::size_t cache_bytes,
                 const std::vector<std::string>& queries, std::vector<Row>& answers) {
    sql::Database database(path, {.cache_bytes = cache_bytes});
    server::Api api(database, {});
    const server::HttpServer http({"127.0.0.1", 0}, api);
    QueryClient client(http.address());
    Samples times;
    for (const std::string& sql : queries) {
        Samples unused;
        client.ask(sql, unused);
        answers.push_back(client.ask(sql, times).rows.at(0));
    }
    return times;
}

/// Indexes that answer two of the scans without reading the table. They are made after the load and
/// the size have been measured, so PostGIS pays nothing for them there.
void add_covering_indexes(Postgis& postgis) {
    postgis.run("CREATE INDEX ON fixes (speed); CREATE INDEX ON fixes (timestamp) INCLUDE (speed)");
    postgis.run("VACUUM ANALYZE");
}

/// The query, and if it has a box, the same with that tested by `&&` and by the coordinates. That
/// selects the same points, and spares the call of ST_Intersects.
std::vector<std::string> spellings_of(const std::string& query) {
    constexpr std::string_view call = "ST_Intersects(geom, ST_MakeEnvelope(";
    const std::size_t start = query.find(call);
    if (start == std::string::npos) return {query};
    const std::size_t end = query.find("))", start);
    const std::string corners = query.substr(start + call.size(), end - start - call.size());
    const auto edges = split(corners, ',');
    return {query, fmt::format("{}geom && ST_MakeEnvelope({}) AND longitude BETWEEN {} AND {} "
                               "AND latitude BETWEEN {} AND {}{}",
                               query.substr(0, start), corners, edges[0], edges[2], edges[1],
                               edges[3], query.substr(end + 2))};
}

/// The second run of the query's quickest spelling and plan. Each must give our `answer`.
double time_postgis(Postgis& postgis, const std::string& query, const Row& answer) {
    double quickest = infinity;
    for (const std::string& sql : spellings_of(query)) {
        const auto second_run = [&] {
            const std::vector<std::string> row = postgis.run(sql).at(0);
            if (row[0] != to_text(answer[0]) ||
                std::abs(to_number(row[1], "avg") - to_number(answer[1], "avg")) > 1e-8) {
                throw Error(ErrorCode::internal, "PostGIS's answer differs for {}", sql);
            }
            return time_of([&] { postgis.run(sql); });
        };
        quickest = std::min(quickest, postgis.at_its_best(second_run));
    }
    return quickest;
}

void compare_scans(const fs::path& path, Postgis& postgis) {
    std::vector<QueryClass> classes;
    {
        sql::Database database(path);
        sql::Session session(database);
        classes = TrackQueries(session).selective_classes();
    }
    classes.push_back({"speed > 20", std::vector(5, TrackQueries::ask("{}", "speed > 20"))});
    const Report report("tracks: count and average through HTTP, against PostGIS",
                        {"scan", "Vicinity", "PostGIS", "ratio", "with no cache", "ratio"});
    for (auto& [name, queries] : classes) {
        for (std::string& query : queries) query = fmt::format(fmt::runtime(query), "fixes");
        std::vector<Row> uncached;
        std::vector<Row> answers;
        const double bare = ask_ours(path, 0, queries, uncached).median();
        const double ours =
            ask_ours(path, sql::DatabaseOptions().cache_bytes, queries, answers).median();
        if (!std::ranges::equal(uncached, answers, are_alike)) {
            throw Error(ErrorCode::internal, "the cache changes an answer for {}", name);
        }
        Samples times;
        for (std::size_t i = 0; i < queries.size(); ++i) {
            times.add(time_postgis(postgis, queries[i], answers[i]));
        }
        const double theirs = times.median();
        report.add({name, format_time(ours), format_time(theirs), format_ratio(theirs / ours),
                    format_time(bare), format_ratio(theirs / bare)});
    }
}

}  // namespace

TrackQueries::TrackQueries(sql::Session& session)
    : fixes_(session
                 .execute("SELECT longitude, latitude, timestamp FROM fixes WHERE id % 9973 = 0 "
                          "AND geom NOT NULL AND speed NOT NULL "
                          "ORDER BY id * 2654435761 % 4294967296")
                 .rows) {}

std::string TrackQueries::around_a_fix(double metres, int days) {
    const Row& fix = fixes_.at(next_++ % fixes_.size());
    std::vector<std::string> parts;
    if (metres > 0) {
        const Point middle{to_number(fix[0], "x"), to_number(fix[1], "y")};
        const double north = metres / 2 / 111'195;
        const double east = north / std::cos(middle.y * std::numbers::pi / 180);
        parts.push_back(fmt::format("ST_Intersects(geom, ST_MakeEnvelope({}, {}, {}, {}))",
                                    middle.x - east, middle.y - north, middle.x + east,
                                    middle.y + north));
    }
    if (days > 0) {
        const Instant start = floor<std::chrono::days>(parse_instant(to_text(fix[2])).value()) -
                              std::chrono::days(days / 2);
        parts.push_back(fmt::format("timestamp >= '{}' AND timestamp < '{}'", format_instant(start),
                                    format_instant(start + std::chrono::days(days))));
    }
    return join(parts, " AND ");
}

std::vector<QueryClass> TrackQueries::selective_classes() {
    std::vector<QueryClass> classes;
    for (const auto& [name, metres, days] : {std::tuple("300 m, all time", 300, 0),
                                             {"one day, everywhere", 0, 1},
                                             {"6 km, one year", 6000, 365}}) {
        QueryClass& own = classes.emplace_back(QueryClass{name});
        for (int i = 0; i < queries_in_class; ++i) {
            own.queries.push_back(ask("{}", around_a_fix(metres, days)));
        }
    }
    return classes;
}

bool are_alike(const Row& a, const Row& b) {
    return std::ranges::equal(a, b, [](const Value& one, const Value& other) {
        const auto* x = std::get_if<double>(&one);
        const auto* y = std::get_if<double>(&other);
        return x != nullptr && y != nullptr ? std::abs(*x - *y) <= 1e-8 : one == other;
    });
}

std::string TrackQueries::ask(std::string_view table, std::string_view condition) {
    return fmt::format("SELECT count(*), avg(speed) FROM {} WHERE {}", table, condition);
}

Usage load_tracks(const Workloads& workloads, const fs::path& database) {
    return run_in_shell(database, fmt::format("LOAD TABLE fixes FROM {} WITH (views = 'packed')",
                                              quoted_path(workloads.folder / "tracks.csv")));
}

void measure_tracks(const Workloads& workloads, const fs::path& scratch, bool with_postgis) {
    const fs::path file = workloads.folder / "tracks.csv";
    const fs::path path = scratch / "tracks";
    const Usage load = load_tracks(workloads, path);
    measure_log_against_rows(file, scratch);
    if (with_postgis) {
        Postgis postgis(scratch / "tracks-postgis");
        const double seconds = load_fixes(postgis, file);
        const double size = to_number(
            postgis.run("SELECT pg_total_relation_size('fixes') / 1e6").at(0).at(0), "size");
        const Report report("tracks: one packed view, against a table with GiST and B-tree indexes",
                            {"measure", "Vicinity", "PostGIS", "ratio"});
        report.add({"load and index", format_time(load.seconds), format_time(seconds),
                    format_ratio(seconds / load.seconds)});
        report.add({"peak memory of that", fmt::format("{:.0f} MB", load.peak_megabytes), "", ""});
        report.add({"size", fmt::format("{:.0f} MB", megabytes_in(path)),
                    fmt::format("{:.0f} MB", size), format_ratio(size / megabytes_in(path))});
        add_covering_indexes(postgis);
        compare_scans(path, postgis);
    }
    measure_views(path);
    measure_cache();
}

}  // namespace vicinity::bench

#include "bench/applications/applications.h"

#include <fstream>

#include "core/system/token.h"
#include "core/types/timestamp.h"

namespace vicinity::bench {
namespace {

constexpr std::size_t point_count = 1'000'000;

/// Nine in ten lie around 300 towns, and the rest anywhere in a square of ten degrees. Their order
/// has nothing to do with their places.
std::vector<Point> generate_places() {
    std::mt19937_64 random(1);
    std::uniform_real_distribution<double> across(0, 10);
    std::normal_distribution<double> around(0, 0.08);
    const auto anywhere = [&] { return Point{5 + across(random), 45 + across(random)}; };
    std::vector<Point> towns(300);
    std::ranges::generate(towns, anywhere);
    std::vector<Point> places(point_count);
    for (Point& place : places) {
        const Point town = towns[random() % towns.size()];
        place = random() % 10 == 0 ? anywhere()
                                   : Point{town.x + around(random), town.y + around(random)};
    }
    return places;
}

std::string points_as_csv(const std::vector<Point>& places) {
    const std::vector<std::string> kinds =
        words_in("bakery bank bar cafe clinic hotel library pharmacy restaurant school");
    const Instant first = *parse_instant("2020-01-01");
    std::mt19937_64 random(2);
    std::string csv = "id,name,kind,rating,opened,geom\n";
    for (std::size_t i = 0; i < places.size(); ++i) {
        const std::string& kind = kinds[random() % kinds.size()];
        const double rating = static_cast<double>(random() % 50) / 10;
        const Instant opened = first + std::chrono::seconds(random() % 100'000'000);
        csv += fmt::format("{0},The {1} no. {0},{1},{2},{3},POINT({4:.7f} {5:.7f})\n", i + 1, kind,
                           rating, format_instant(opened), places[i].x, places[i].y);
    }
    return csv;
}

/// Along a Hilbert curve.
std::vector<Point> in_spatial_order(const std::vector<Point>& places) {
    std::vector<std::pair<std::uint64_t, Point>> keyed;
    keyed.reserve(places.size());
    for (const Point place : places)
        keyed.emplace_back(hilbert_key(place, {{0, 40}, {20, 60}}), place);
    std::ranges::sort(keyed, {}, [](const auto& one) { return one.first; });
    std::vector<Point> sorted(places.size());
    std::ranges::transform(keyed, sorted.begin(), [](const auto& one) { return one.second; });
    return sorted;
}

void load_table(const std::filesystem::path& scratch, Postgis* postgis, const std::string& name,
                const std::vector<Point>& places) {
    const std::string csv = points_as_csv(places);
    std::ofstream(scratch / "points.csv") << csv;
    run_in_shell(scratch / "db",
                 fmt::format("CREATE TABLE {0} (id INTEGER PRIMARY KEY, name TEXT, kind TEXT, "
                             "rating REAL, opened TIMESTAMP, geom GEOMETRY); LOAD TABLE {0} "
                             "FROM {1}; CREATE INDEX ON {0} USING gist (geom)",
                             name, quoted_path(scratch / "points.csv")));
    if (postgis == nullptr) return;
    postgis->run(
        fmt::format("CREATE TABLE {} (id bigint, name text, kind text, rating float8, "
                    "opened timestamptz, geom geometry(Point, 4326))",
                    name));
    postgis->copy(fmt::format("COPY {} FROM STDIN (FORMAT csv, HEADER)", name), csv);
    postgis->run(fmt::format("ALTER TABLE {} ADD PRIMARY KEY (id)", name));
}

void index_tables(Postgis& postgis) {
    postgis.run("CREATE INDEX ON in_order USING gist (geom)");
    for (const auto& [name, srid] : {std::pair("by_place", 4326), {"in_mercator", 3857}}) {
        postgis.run(fmt::format(
            "CREATE TABLE {0} AS SELECT id, name, kind, rating, opened, "
            "ST_Transform(geom, {1})::geometry(Point, {1}) AS geom FROM points; "
            "CREATE INDEX {0}_geom ON {0} USING gist (geom); CLUSTER {0} USING {0}_geom",
            name, srid));
    }
    postgis.run("VACUUM ANALYZE");
    postgis.run("CHECKPOINT");
}

/// The token and the key take turns on one connection, and each goes first half of the time.
void measure_key(const PointsTable& table, const std::string& token) {
    constexpr int turns = 5000;
    const std::string find = "FIND 10 NEAREST points TO ST_Point(?, ?)";
    QueryClient& client = table.client;
    Samples unused;
    const std::array secrets{
        token, to_text(client.ask("CREATE KEY k WITH (access = 'read', tables = 'points')", unused)
                           .rows.at(0)
                           .at(1))};
    std::array<Samples, 2> times;
    std::mt19937_64 random(3);
    for (int turn = 0; turn < turns; ++turn) {
        const Point origin = table.any_place(random);
        std::array<sql::Result, 2> answers;
        // An untimed request first, so that neither finds the rows in a cache for the other.
        client.ask(find, {origin.x, origin.y}, unused);
        for (const int caller : {turn % 2, 1 - turn % 2}) {
            client.authorize(secrets.at(caller));
            answers.at(caller) = client.ask(find, {origin.x, origin.y}, times.at(caller));
        }
        if (answers[0].rows.size() != 10 || answers[0].rows != answers[1].rows) {
            throw Error(ErrorCode::internal, "the key's rows differ from the token's");
        }
    }
    Report("applications: the 10 nearest points, through HTTP",
           {"with the token", "with a key", "key / token"})
        .add({format_time(times[0].median()), format_time(times[1].median()),
              format_ratio(times[1].median() / times[0].median())});
}

}  // namespace

// The two take turns, so that a slow spell of the machine falls on both. Each turn has requests of
// its own, so that nothing that either has kept from the last is of use.
WebTimes PointsTable::measure(const WebWorkload& workload) const {
    constexpr std::array settings{"SET max_parallel_workers_per_gather = 0; SET jit = off",
                                  "SET max_parallel_workers_per_gather = 2; SET jit = off",
                                  "SET max_parallel_workers_per_gather = 2; SET jit = on"};
    Samples ours;
    const auto take_turn = [&](int count, Samples& our_times, Samples& their_times) {
        std::vector<WebRequest> requests(count);
        std::ranges::generate(requests, workload.next_request);
        std::vector<std::string> answers;
        answers.reserve(count);
        for (const WebRequest& one : requests) answers.push_back(client.get(one.target, our_times));
        std::vector<std::string> their_answers = answers;
        for (int i = 0; postgis != nullptr && i < count; ++i) {
            their_times.add(
                time_of([&] { their_answers[i] = postgis->fetch(requests[i].parameters); }));
        }
        for (int i = 0; i < count; ++i) workload.compare(answers[i], their_answers[i]);
    };
    WebTimes times;
    for (const std::string& statement : workload.statements) {
        double best = infinity;
        for (const char* setting : settings) {
            if (postgis != nullptr) {
                postgis->run(setting);
                postgis->prepare(statement);
            }
            Samples unused;
            Samples theirs;
            take_turn(1 + workload.requests_in_turn / 4, unused, unused);
            take_turn(workload.requests_in_turn, ours, theirs);
            if (postgis != nullptr) best = std::min(best, theirs.median());
        }
        if (postgis != nullptr) times.theirs.push_back(best);
    }
    times.ours = ours.median();
    return times;
}

void measure_applications(const std::filesystem::path& scratch, bool with_postgis) {
    std::filesystem::create_directory(scratch);
    const std::vector<Point> places = generate_places();
    std::optional<Postgis> cluster;
    Postgis* const postgis = with_postgis ? &cluster.emplace(scratch / "postgis") : nullptr;
    if (with_postgis) postgis->run("CREATE EXTENSION postgis; SET timezone = 'UTC'");
    load_table(scratch, postgis, "points", places);
    load_table(scratch, postgis, "in_order", in_spatial_order(places));
    if (with_postgis) index_tables(*postgis);
    const std::string token = random_hex(32);
    std::ofstream(scratch / "token") << token;
    const std::vector<std::string> flags{"--token-file", scratch / "token"};
    {
        const OneCore one_core;
        ServedBuild server(VICINITY_PROGRAM, scratch / "db", flags);
        server.client().authorize(token);
        measure_key({places, server.client(), nullptr}, token);
    }
    ServedBuild server(VICINITY_PROGRAM, scratch / "db", flags);
    server.client().authorize(token);
    const PointsTable table{places, server.client(), postgis};
    measure_pages(table);
    measure_tiles(table);
}

}  // namespace vicinity::bench

// Spatial joins and a filter by a box, beside PostGIS with its GiST indexes.
#include "bench/postgis.h"
#include "bench/query_client.h"
#include "server/api/api.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;

struct JoinQuery {
    std::string name;
    std::string ours;

    /// Ways to ask PostGIS for the same answer. The quickest counts.
    std::vector<std::string> theirs;

    int runs = 5;
};

// The edges of a `geography` polygon are arcs, which would give other answers, so PostGIS tests
// containment on `geometry` only. A sum of populations makes each system read the rows that it
// finds.
std::vector<JoinQuery> join_queries() {
    const auto in_countries = [](std::string name, const char* results, const char* towns,
                                 int runs) {
        const std::string sql = fmt::format(
            "SELECT {} FROM {} t JOIN countries c ON ST_Contains(c.geom, t.geom)", results, towns);
        return JoinQuery{std::move(name), sql, {sql}, runs};
    };
    const auto in_box = [](std::string name, const char* results) {
        constexpr const char* box = "ST_MakeEnvelope(6, 46, 10, 48, 4326)";
        const std::string sql =
            fmt::format("SELECT {} FROM towns WHERE ST_Intersects(geom, {})", results, box);
        return JoinQuery{std::move(name),
                         sql,
                         {sql, fmt::format("SELECT {} FROM towns WHERE geom && {}", results, box)},
                         1001};
    };
    constexpr const char* people = "count(*), sum(t.population * c.id)";
    return {
        in_countries("in countries", people, "towns", 5),
        in_countries("ten times as many", people, "many_towns", 3),
        in_countries("in countries, counted", "count(*)", "towns", 5),
        {"pairs within 500 m",
         "SELECT count(*), sum(a.id + b.id) FROM towns a JOIN towns b ON ST_DWithin(a.geom, "
         "b.geom, 500) AND a.id < b.id",
         {"SELECT count(*), sum(a.id + b.id) FROM towns a JOIN towns b ON ST_DWithin(a.geog, "
          "b.geog, 500, false) AND a.id < b.id",
          // A box in degrees that holds the circle, and then the exact test.
          "SELECT count(*), sum(a.id + b.id) FROM towns a JOIN towns b ON b.geom && "
          "ST_Expand(a.geom, 0.0045 / cos(radians(abs(ST_Y(a.geom)) + 0.0045)), 0.0045) AND a.id < "
          "b.id AND ST_Distance(a.geog, b.geog, false) <= 500"},
         3},
        in_box("in a box, counted", "count(*)"),
        in_box("in a box, ids", "count(*), sum(id)"),
        in_box("in a box, populations", "count(*), sum(population)"),
    };
}

/// Each table has an id, a population and a geometry. `many_towns` has ten points within a
/// kilometre or so of each town.
void load_join_tables(sql::Session& session, const fs::path& towns, const fs::path& countries) {
    session.execute(fmt::format(R"(
        LOAD TABLE town_file FROM {};
        LOAD TABLE country_file FROM {};
        CREATE TABLE towns (id INTEGER PRIMARY KEY, population INTEGER, geom GEOMETRY);
        CREATE TABLE many_towns (id INTEGER PRIMARY KEY, population INTEGER, geom GEOMETRY);
        CREATE TABLE countries (id INTEGER PRIMARY KEY, population INTEGER, geom GEOMETRY);
        INSERT INTO towns (population, geom) SELECT population, geom FROM town_file;
        INSERT INTO countries (geom) SELECT geom FROM country_file;
        INSERT INTO many_towns (population, geom)
            SELECT population,
                   ST_Point(ST_X(geom) * (1 - value * 1e-5), ST_Y(geom) * (1 - value * 7 % 10 * 1e-5))
            FROM towns, generate_series(0, 9);
        DROP TABLE town_file;
        DROP TABLE country_file)",
                                quoted_path(towns), quoted_path(countries)));
}

void copy_join_tables(sql::Session& session, Postgis& postgis) {
    postgis.run("CREATE EXTENSION postgis");
    for (const char* table : {"towns", "many_towns", "countries"}) {
        std::string rows;
        const sql::Result all =
            session.execute(fmt::format("SELECT id, ifnull(population, 0), geom FROM {}", table));
        for (const Row& row : all.rows) {
            rows += fmt::format("{}\t{}\tSRID=4326;{}\n", to_text(row[0]), to_text(row[1]),
                                to_text(row[2]));
        }
        postgis.run(
            fmt::format("CREATE TABLE {} (id bigint PRIMARY KEY, population bigint, geom "
                        "geometry(Geometry, 4326))",
                        table));
        postgis.copy(fmt::format("COPY {} FROM STDIN", table), rows);
        postgis.run(fmt::format("CREATE INDEX ON {} USING gist (geom)", table));
    }
    postgis.run(
        "ALTER TABLE towns ADD geog geography GENERATED ALWAYS AS (geom::geography) STORED; CREATE "
        "INDEX ON towns USING gist (geog)");
    postgis.run("VACUUM ANALYZE");
}

/// The median time of the quickest query, with or without JIT compilation and parallel workers.
double postgis_time(Postgis& postgis, const JoinQuery& query, const Row& expected) {
    double best = std::numeric_limits<double>::infinity();
    for (const std::string& sql : query.theirs) {
        const std::vector<std::string> answer = postgis.run(sql).at(0);
        if (!std::ranges::equal(answer, expected, {}, {}, to_text)) {
            throw Error(ErrorCode::internal,
                        "{}: PostGIS gives {}, but Vicinity's last value is {}", query.name,
                        join(answer, ", "), to_text(expected.back()));
        }
        for (const char* jit : {"SET jit = on", "SET jit = off"}) {
            postgis.run(jit);
            best = std::min(best, postgis.at_its_best([&] {
                Samples times;
                for (int run = 0; run < query.runs; ++run)
                    times.add(time_of([&] { postgis.run(sql); }));
                return times.median();
            }));
        }
    }
    return best;
}

}  // namespace

void measure_joins(const fs::path& towns, const fs::path& countries, const fs::path& scratch,
                   bool with_postgis) {
    fs::create_directories(scratch);
    sql::Database database(scratch / "joins");
    sql::Session session(database);
    load_join_tables(session, towns, countries);
    std::optional<Postgis> postgis;
    if (with_postgis) copy_join_tables(session, postgis.emplace(scratch / "postgis"));
    server::Api api(database, {});
    const server::HttpServer http({"127.0.0.1", 0}, api);
    const Row sizes =
        session.execute("SELECT count(*), (SELECT count(*) FROM countries) FROM towns").rows.at(0);
    const Report report(fmt::format("joins: {} towns and {} countries, through HTTP",
                                    to_text(sizes[0]), to_text(sizes[1])),
                        {"towns", "rows", "Vicinity's first run", "Vicinity", "PostGIS", "ratio"});
    std::vector<double> medians;
    for (const JoinQuery& query : join_queries()) {
        QueryClient client(http.address());  // An earlier one may have been idle for too long.
        Samples first;                       // It builds the indexes that no earlier query has.
        const Row answer = client.ask(query.ours, first).rows.at(0);
        Samples ours;
        for (int run = 0; run < query.runs; ++run) client.ask(query.ours, ours);
        medians.push_back(ours.median());
        const double theirs = postgis ? postgis_time(*postgis, query, answer) : 0;
        report.add({query.name, to_text(answer[0]), format_time(first.median()),
                    format_time(ours.median()), postgis ? format_time(theirs) : "",
                    postgis ? format_ratio(theirs / ours.median()) : ""});
    }
    fmt::print("\nTen times the towns take Vicinity {:.1f} times as long.\n",
               medians[1] / medians[0]);
}

}  // namespace vicinity::bench

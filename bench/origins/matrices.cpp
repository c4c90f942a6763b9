// Matrices between restaurants, through HTTP, beside another build and pgRouting.
#include "bench/origins/origins.h"
#include "bench/postgis_restaurants.h"
#include "bench/query_client.h"

namespace vicinity::bench {
namespace {

constexpr const char* matrix_tables = R"(;
    CREATE TABLE a AS SELECT geom FROM restaurants WHERE id <= 1000;
    CREATE TABLE b AS SELECT geom FROM restaurants WHERE id BETWEEN 1001 AND 2000;
    CREATE TABLE large_a AS SELECT geom FROM restaurants WHERE id <= 10000;
    CREATE TABLE large_b AS SELECT geom FROM restaurants WHERE id BETWEEN 10001 AND 20000;
    CREATE TABLE origins AS SELECT geom FROM restaurants WHERE id % 10 = 0)";

constexpr const char* summed = "SELECT count(*), sum(distance) FROM ";
constexpr const char* small_matrix = "(FIND DISTANCES FROM a TO b ALONG roads)";
constexpr const char* near_pairs =
    "(FIND DISTANCES FROM origins TO restaurants ALONG roads WITHIN 10 km)";

/// A query's answer and its median time, after a first run that builds its indexes.
struct Timed {
    Timed(QueryClient& client, const std::string& sql) {
        constexpr int runs = 3;
        Samples unused;
        Samples times;
        answer = client.ask(sql, unused).rows.at(0);
        for (int run = 0; run < runs; ++run) client.ask(sql, times);
        seconds = times.median();
    }

    Row answer;
    double seconds = 0;
};

/// The first values are counts, and the second are sums.
void require_same_totals(const Row& a, const Row& b, double tolerance) {
    for (std::size_t i = 0; i < std::min<std::size_t>({a.size(), b.size(), 2}); ++i) {
        const double wanted = to_number(a[i], "a total");
        if (std::abs(to_number(b[i], "a total") - wanted) > tolerance * wanted) {
            throw Error(ErrorCode::internal, "two matrices differ: {} and {}", to_text(a[i]),
                        to_text(b[i]));
        }
    }
}

/// It starts and ends at the first vertex of each place's road, which spares it the splitting of
/// edges.
std::pair<Row, double> time_pgrouting(const Workloads& workloads,
                                      const std::filesystem::path& folder) {
    Postgis postgis(folder);
    load_restaurants(postgis, workloads);
    Row answer;
    const double seconds = time_of([&] {
        const auto row = postgis
                             .run(
                                 "SELECT count(*), sum(agg_cost) FROM pgr_dijkstraCost('SELECT id, "
                                 "source, target, cost FROM roads', ARRAY(SELECT source FROM "
                                 "places WHERE id <= 1000), ARRAY(SELECT source FROM places WHERE "
                                 "id BETWEEN 1001 AND 2000), directed => false)")
                             .at(0);
        answer.assign(row.begin(), row.end());
    });
    return {answer, seconds};
}

}  // namespace

void measure_matrices(const Workloads& workloads, const std::filesystem::path& baseline,
                      const std::filesystem::path& scratch, bool with_postgis) {
    std::filesystem::create_directories(scratch);
    const std::string load = workloads.load_script() + matrix_tables;
    run_in_shell(scratch / "this-build", load);
    const std::string large =
        summed + std::string("(FIND DISTANCES FROM large_a TO large_b ALONG roads)");
    const Usage large_alone = run_in_shell(scratch / "this-build", large);
    const Usage streamed =
        run_program({VICINITY_PROGRAM, "shell", scratch / "this-build", "--format", "csv", "-c",
                     "FIND DISTANCES FROM large_a TO b ALONG roads"});
    ServedBuild server(VICINITY_PROGRAM, scratch / "this-build");
    std::optional<ServedBuild> other;
    if (!baseline.empty()) {
        run_program({baseline, "shell", scratch / "baseline", "-c", load});
        other.emplace(baseline, scratch / "baseline");
    }

    const Report report("matrices between restaurants: through HTTP",
                        {"question", "asked as", "time", "times as long"});
    const auto add = [&report](const char* question, const char* way, double seconds,
                               const Timed& first) {
        report.add({question, way, format_time(seconds), format_ratio(seconds / first.seconds)});
    };
    const auto compare = [&add](const char* way, QueryClient& client, const std::string& sql,
                                const Timed& first) {
        const Timed own(client, sql);
        require_same_totals(first.answer, own.answer, 1e-9);
        add("", way, own.seconds, first);
    };
    QueryClient& client = server.client();
    const Timed matrix(client, summed + std::string(small_matrix));
    add("1,000 x 1,000, counted and summed", "FIND DISTANCES", matrix.seconds, matrix);
    compare("summing `length` instead", client,
            "SELECT count(*), sum(length) FROM " + std::string(small_matrix), matrix);
    compare("with each pair passed to SQLite", client,
            summed + fmt::format("(SELECT * FROM {} LIMIT -1)", small_matrix), matrix);
    const std::string cross_join =
        "SELECT count(*), sum(network_distance('roads', a.geom, b.geom)) FROM a, b";
    compare("`network_distance` over a cross join", client, cross_join, matrix);
    if (other) {
        compare("baseline: a correlated FIND", other->client(),
                summed + std::string("a, (FIND 1000 NEAREST b TO a.geom ALONG roads)"), matrix);
        compare("baseline: `network_distance`", other->client(), cross_join, matrix);
    }
    if (with_postgis) {
        const auto [answer, seconds] = time_pgrouting(workloads, scratch / "postgis");
        require_same_totals(matrix.answer, answer,
                            0.05);  // Places that share a vertex count once there.
        add("", "pgRouting's `pgr_dijkstraCost`", seconds, matrix);
    }
    add("10,000 x 10,000, counted and summed", "FIND DISTANCES", Timed(client, large).seconds,
        matrix);

    const Timed near(client, "SELECT count(*) FROM " + std::string(near_pairs));
    add("places within 10 km of each of 16,000 origins, counted", "FIND DISTANCES", near.seconds,
        near);
    compare(
        "by origin, with a sum of a column times a decay", client,
        fmt::format("SELECT sum(n) FROM (SELECT count(*) AS n, sum(r.id * exp(-distance / 600)) AS "
                    "pull FROM {} JOIN restaurants r ON r.id = destination_id GROUP BY origin_id)",
                    near_pairs),
        near);
    if (other) {
        compare("baseline: a correlated FIND", other->client(),
                "SELECT count(*) FROM origins o, (FIND ALL restaurants WITHIN 10 km OF o.geom "
                "ALONG roads)",
                near);
    }
    fmt::print(
        "\nThe peak memory of a process that sums 10,000 x 10,000 is {:.0f} MB. That of one that "
        "writes 10,000 x 1,000 as CSV, with lengths, in {}, is {:.0f} MB.\n",
        large_alone.peak_megabytes, format_time(streamed.seconds), streamed.peak_megabytes);
}

}  // namespace vicinity::bench

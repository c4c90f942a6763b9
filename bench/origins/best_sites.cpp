// BEST SITES on a city, beside CBC on the plain programme, and on OR-Library's problems.
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <map>

#include "bench/origins/origins.h"
#include "bench/origins/plain_programme.h"
#include "bench/roads/region.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;

constexpr int sites_to_open = 10;
constexpr double sites_tolerance = 0.01;
constexpr unsigned cbc_seconds = 120;
constexpr rlim_t cbc_bytes = rlim_t{16} << 30;

/// The tables `homes`, with `people`, and `lots`, and the network `walk` are in the database.
struct SitesCase {
    std::string name;
    fs::path database;
    int demands = 0;
    int candidates = 0;

    std::string homes() const { return fmt::format("homes WHERE rowid <= {}", demands); }
    std::string lots() const { return fmt::format("lots WHERE rowid <= {}", candidates); }
};

class AssignmentReader final : public sql::ResultSink {
public:
    void begin(const std::vector<Column>& /*columns*/) override {}
    void add(const Row& row) override {
        const auto number = [](auto& known, const Value& id) {
            return known.try_emplace(std::get<std::int64_t>(id), known.size()).first->second;
        };
        assignments.push_back(
            {number(demands_, row[0]), number(sites_, row[1]), std::get<double>(row[2])});
    }

    std::vector<Assignment> assignments;

private:
    std::map<std::int64_t, int> demands_;
    std::map<std::int64_t, int> sites_;
};

/// Its time does not count the making of the matrix. It ends its process at the limit of time or
/// memory.
void run_cbc(const SitesCase& problem, const fs::path& answer) {
    AssignmentReader reader;
    {
        sql::Database database(problem.database);
        const std::string query = fmt::format(
            "SELECT origin_id, destination_id, people * distance FROM (FIND DISTANCES FROM {} TO "
            "{} ALONG walk) JOIN homes ON homes.rowid = origin_id",
            problem.homes(), problem.lots());
        sql::Session(database).execute({query}, reader);
    }
    const rlimit memory{cbc_bytes, cbc_bytes};
    setrlimit(RLIMIT_AS, &memory);
    std::signal(SIGALRM, [](int) { _exit(0); });
    alarm(cbc_seconds);
    double cost = 0;
    try {
        const double seconds = time_of([&] {
            cost = solve_plain_programme(reader.assignments, sites_to_open, sites_tolerance);
        });
        std::ofstream(answer) << fmt::format("{} {}", seconds, cost);
    } catch (const std::bad_alloc&) {
        std::ofstream(answer) << "-1 0";
    }
}

void measure_case(const Report& report, const SitesCase& problem) {
    const fs::path answer = problem.database.string() + "-cbc.txt";
    fs::remove(answer);
    run_in_child("CBC", [&] { run_cbc(problem, answer); });
    double their_seconds = 0;
    double their_cost = 0;
    std::ifstream(answer) >> their_seconds >> their_cost;

    run_in_child("BEST SITES", [&] {
        sql::Database database(problem.database);
        sql::Session session(database);
        const auto solve = [&](std::string_view clause) {
            Row row;
            const double seconds = time_of([&] {
                row = session
                          .execute(fmt::format("SELECT cost, lower_bound FROM (FIND {} BEST SITES "
                                               "AMONG {} SERVING {} WEIGHT people ALONG walk {})",
                                               sites_to_open, problem.lots(), problem.homes(),
                                               clause))
                          .rows.at(0);
            });
            const double cost = std::get<double>(row[0]);
            const double bound = std::get<double>(row[1]);
            if (their_seconds > 0 &&
                (bound > their_cost * (1 + 1e-9) || cost < their_cost * (1 - sites_tolerance))) {
                throw Error(ErrorCode::internal, "CBC's cost of {} differs from {}", their_cost,
                            cost);
            }
            return std::pair(seconds, 100 * (cost - bound) / cost);
        };
        const double quick = solve(fmt::format("TOLERANCE {}", sites_tolerance)).first;
        const auto [seconds, gap] = solve("LIMIT TIME 10 s");
        report.add({problem.name, format_time(quick),
                    their_seconds > 0   ? format_time(their_seconds)
                    : their_seconds < 0 ? fmt::format("needs over {} GB", cbc_bytes >> 30)
                                        : fmt::format("none in {} s", cbc_seconds),
                    their_seconds > 0 ? format_ratio(their_seconds / quick) : "",
                    fmt::format("{:.4f}% in {}", gap, format_time(seconds))});
        std::fflush(stdout);
    });
}

void measure_or_library(const fs::path& folder, const fs::path& scratch) {
    sql::Database database(scratch / "or-library");
    sql::Session session(database);
    // A graph has no coordinates, so its vertices are put on a parabola, where no three are in
    // line.
    session.execute(
        fmt::format("LOAD TABLE arcs FROM {}; LOAD TABLE optima FROM {}; CREATE TABLE points AS "
                    "SELECT value AS id, ST_Point(value, value * value, 0) AS geom FROM "
                    "generate_series(1, (SELECT max(vertices) FROM optima))",
                    quoted_path(folder / "edges.csv.gz"), quoted_path(folder / "optima.csv")));
    const std::vector<Row> problems =
        session.execute("SELECT problem, vertices, p, optimum FROM optima").rows;
    int found = 0;
    int proved = 0;
    Samples times;
    for (const Row& problem : problems) {
        session.execute(fmt::format(
            "CREATE NETWORK p{0} AS SELECT ST_MakeLine(a.geom, b.geom) AS geom, cost FROM arcs "
            "JOIN points a ON a.id = source JOIN points b ON b.id = target WHERE problem = {0}",
            to_text(problem[0])));
        const std::string query = fmt::format(
            "SELECT cost = {3}, lower_bound = {3} FROM (FIND {2} BEST SITES AMONG points WHERE id "
            "<= {1} SERVING points WHERE id <= {1} ALONG p{0})",
            to_text(problem[0]), to_text(problem[1]), to_text(problem[2]), to_text(problem[3]));
        Row row;
        times.add(time_of([&] { row = session.execute(query).rows.at(0); }));
        found += to_number(row[0], "a truth") == 1 ? 1 : 0;
        proved += to_number(row[1], "a truth") == 1 ? 1 : 0;
    }
    fmt::print(
        "\nOf OR-Library's {} problems, it finds the optimum of {} and proves that of {}. The "
        "median takes {}, and the slowest {}.\n",
        problems.size(), found, proved, format_time(times.median()),
        format_time(times.quantile(1)));
}

}  // namespace

void measure_best_sites(const RoadOptions& options, const SiteFiles& files,
                        const fs::path& scratch) {
    fs::create_directories(scratch);
    const fs::path city = scratch / "city";
    const auto walk = [](const fs::path& osm) {
        return fmt::format("LOAD NETWORK walk FROM {} WITH (profile = 'foot');", quoted_path(osm));
    };
    run_in_shell(city, walk(city_extract(options, scratch)) +
                           points_on_roads("homes", "walk", 20'000, 2) +
                           points_on_roads("lots", "walk", 1000, 3));
    std::vector<SitesCase> cases{{"100 for 1,000 points of the city", city, 1000, 100},
                                 {"300 for 3,000", city, 3000, 300},
                                 {"1,000 for 20,000", city, 20'000, 1000}};
    if (!files.buildings.empty()) {
        cases.push_back({"1,000 for the buildings' outlines", scratch / "buildings", 20'000, 1000});
        run_in_shell(cases.back().database,
                     walk(files.buildings) + points_on_roads("lots", "walk", 1000, 3) +
                         fmt::format("LOAD TABLE homes FROM {} WITH (layer = 'buildings'); ALTER "
                                     "TABLE homes ADD COLUMN people INTEGER DEFAULT 1",
                                     quoted_path(files.buildings)));
    }
    const Report report(fmt::format("the best {} sites on foot, in process", sites_to_open),
                        {"candidates and demand", "to within 1%", "CBC, to within 1%", "ratio",
                         "the gap, given 10 s"});
    std::fflush(stdout);
    for (const SitesCase& problem : cases) measure_case(report, problem);
    if (!files.problems.empty()) measure_or_library(files.problems, scratch);
}

}  // namespace vicinity::bench

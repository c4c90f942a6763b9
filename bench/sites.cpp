// The best location for five sets of sites.
#include <array>

#include "bench/postgis.h"
#include "bench/suites.h"
#include "bench/timing.h"
#include "tests/support/files.h"

namespace vicinity::bench {
namespace {

constexpr std::array<const char*, 5> kinds = {"stream", "church", "school", "town", "building"};
using Weights = std::array<int, 5>;

std::string find_for(const Weights& weights, std::string_view count, std::string_view clauses) {
    std::vector<std::string> criteria(kinds.size());
    for (std::size_t i = 0; i < kinds.size(); ++i) {
        criteria[i] = fmt::format("sites MATCHING '{0}' AS {0} WEIGHT {1}", kinds[i], weights[i]);
    }
    return fmt::format("SELECT cost FROM (FIND {} BEST LOCATIONS NEAR {} {})", count,
                       join(criteria, ", "), clauses);
}

void load_sites(Postgis& postgis, const std::filesystem::path& file) {
    const std::string data = tests::read_file(file);
    std::vector<std::string> columns;
    for (const std::string_view name :
         split(std::string_view(data).substr(0, data.find('\n')), ',')) {
        columns.push_back(
            fmt::format("{} {}", name, is_one_of(name, "lon lat") ? "float8" : "text"));
    }
    postgis.run(
        fmt::format("CREATE EXTENSION postgis; CREATE TABLE raw_sites ({})", join(columns, ", ")));
    postgis.copy("COPY raw_sites FROM STDIN (FORMAT csv, HEADER)", data);
    postgis.run_file("postgis_sites.sql");
}

/// Each runs in a process of its own, whose peak memory is then the method's.
void measure_overlays(const std::filesystem::path& path, const std::filesystem::path& file) {
    const Report report("sites: loading, and the overlay methods on all five sets",
                        {"step", "time", "peak memory"});
    const auto add = [&](const char* step, const std::string& sql) {
        const Usage usage = run_in_shell(path, sql);
        report.add(
            {step, format_time(usage.seconds), fmt::format("{:.0f} MB", usage.peak_megabytes)});
    };
    const Weights equal{1, 1, 1, 1, 1};
    add("load", "LOAD TABLE sites FROM " + quoted_path(file));
    add("index, by the first FIND", "FIND 1 NEAREST sites TO ST_Point(-100, 40)");
    add("rrb", find_for(equal, "1", "USING rrb"));
    add("mbrb", find_for(equal, "1", "USING mbrb"));
    add("ssl(100 m)", find_for(equal, "1", "USING ssl(100 m)"));
    std::vector<std::string> sources(kinds.size());
    std::ranges::transform(kinds, sources.begin(), [](const char* kind) {
        return fmt::format("sites MATCHING '{0}' AS {0}", kind);
    });
    add("CREATE INDEX ... USING movd",
        fmt::format("CREATE INDEX overlay USING movd ({})", join(sources, ", ")));
    add("rrb with that index", find_for(equal, "1", "USING rrb"));
    add("the same after a write",
        "DELETE FROM sites WHERE id = 1;" + find_for(equal, "1", "USING rrb"));
    run_in_shell(path, "DROP INDEX overlay");
}

}  // namespace

void measure_sites(const Workloads& workloads, const std::filesystem::path& scratch,
                   bool with_postgis) {
    measure_overlays(scratch / "sites", workloads.folder / "sites.csv");
    sql::Database database(scratch / "sites");
    sql::Session session(database);
    measure_location_methods(session);
    std::optional<Postgis> postgis;
    if (with_postgis) {
        load_sites(postgis.emplace(scratch / "sites-postgis"), workloads.folder / "sites.csv");
    }

    const Report report("sites: the best location for five sets",
                        {"weights", "optimum", "Vicinity", "cost at every object", "ratio",
                         "PostGIS's best building", "PostGIS", "ratio"});
    for (const Weights& w : {Weights{1, 1, 1, 1, 1},
                             {5, 4, 3, 2, 1},
                             {1, 1, 1, 1, 20},
                             {100, 1, 1, 1, 1},
                             {50, 50, 50, 1, 1}}) {
        const auto cost_of = [&](std::string_view count, std::string_view clauses) {
            return to_number(session.execute(find_for(w, count, clauses)).rows.at(0).at(0), "cost");
        };
        double optimum = 0;
        double at_object = 0;
        Samples times;
        for (int round = 0; round < 7; ++round) {
            times.add(time_of([&] { optimum = cost_of("1", ""); }));
        }
        // With APART no object can be passed over early, so each one's whole cost is worked out.
        const double exhaustive = time_of([&] { at_object = cost_of("2", "AMONG sites APART 1"); });
        std::vector<std::string> cells{fmt::format("{} {} {} {} {}", w[0], w[1], w[2], w[3], w[4]),
                                       fmt::format("{:.1f}", optimum), format_time(times.median()),
                                       format_time(exhaustive),
                                       format_ratio(exhaustive / times.median())};
        double at_building = infinity;
        if (postgis) {
            const std::string sql = fmt::format(
                "SELECT min({} * stream + {} * church + {} * school + {} * town) FROM "
                "building_gaps",
                w[0], w[1], w[2], w[3]);
            const double seconds = postgis->at_its_best([&] {
                return time_of(
                    [&] { at_building = to_number(postgis->run(sql).at(0).at(0), "cost"); });
            });
            cells.insert(cells.end(), {fmt::format("{:.1f}", at_building), format_time(seconds),
                                       format_ratio(seconds / times.median())});
        }
        if (optimum > std::min(at_object, at_building) * (1 + 2e-6)) {
            throw Error(ErrorCode::internal, "an object beats the optimum");
        }
        report.add(cells);
    }
}

}  // namespace vicinity::bench

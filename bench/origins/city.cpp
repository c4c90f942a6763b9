// A city's 15-minute areas and a matrix of drives, beside Valhalla. Both answer in their own
// process.
#include <fstream>
#include <map>

#include "bench/origins/origins.h"
#include "bench/roads/region.h"
#include "bench/roads/valhalla.h"

namespace vicinity::bench {
namespace {

constexpr int city_passes = 3;

void write_points(sql::Session& session, const std::filesystem::path& folder,
                  const std::string& table) {
    std::ofstream out(folder / (table + ".txt"));
    for (const Row& row : session.execute("SELECT ST_X(geom), ST_Y(geom) FROM " + table).rows) {
        out << to_text(row[0]) << ' ' << to_text(row[1]) << '\n';
    }
}

double quickest_run(sql::Session& session, const std::string& sql) {
    double least = infinity;
    for (int pass = 0; pass < city_passes; ++pass) {
        least = std::min(least, time_of([&] { session.execute(sql); }));
    }
    return least;
}

}  // namespace

std::string points_on_roads(std::string_view table, std::string_view network, int count, int seed) {
    // The multiplier and the modulus are those of the minimal standard generator.
    return fmt::format(
        "CREATE TABLE {} AS SELECT 1 + id % 40 AS people, ST_LineInterpolatePoint(geom, 0.4) AS "
        "geom FROM edges('{}') ORDER BY (id + {}) * (id + {}) % 2147483647 * 48271 % 2147483647 "
        "LIMIT {};",
        table, network, 100'003 * seed, 7919 * seed, count);
}

void measure_city(const RoadOptions& options, const std::filesystem::path& scratch) {
    std::filesystem::create_directories(scratch);
    const std::filesystem::path osm = city_extract(options, scratch);
    run_program({VICINITY_PROGRAM, "load", scratch / "db", osm});
    std::map<std::string, Samples> ours;
    double buffer_of_union = 0;
    double union_of_buffers = 0;
    {
        sql::Database database(scratch / "db");
        sql::Session session(database);
        // Valhalla refuses a whole matrix for one point that it cannot reach.
        session.execute(
            points_on_roads("spots", "drive", 2200, 1) +
            "CREATE TABLE reached AS SELECT row_number() OVER () AS id, geom FROM spots WHERE "
            "rowid IN (SELECT origin_id FROM (FIND DISTANCES FROM spots TO spots ALONG drive) "
            "GROUP BY 1 HAVING count(*) > 1100); CREATE TABLE origins AS SELECT * FROM reached "
            "WHERE id <= 1000;CREATE TABLE destinations AS SELECT * FROM reached WHERE id BETWEEN "
            "1001 AND 2000;CREATE TABLE pins AS SELECT * FROM reached WHERE id <= 41");
        for (const char* table : {"pins", "origins", "destinations"})
            write_points(session, scratch, table);
        database.indexes().background().wait();
        for (const auto& [costing, network] :
             {std::pair("pedestrian", "walk"), {"auto", "drive"}}) {
            for (const Row& pin : session.execute("SELECT id FROM pins").rows) {
                ours[costing].add(
                    quickest_run(session, fmt::format("SELECT ST_AsGeoJSON(isochrone_area('{}', "
                                                      "geom, 15 min)) FROM pins WHERE id = {}",
                                                      network, to_text(pin[0]))));
            }
        }
        ours["matrix"].add(quickest_run(session,
                                        "SELECT count(*), sum(distance), sum(length) FROM (FIND "
                                        "DISTANCES FROM origins TO destinations ALONG drive)"));
        const std::string lines = " FROM isochrone('walk', (SELECT geom FROM pins), 15 min)";
        buffer_of_union = quickest_run(session, "SELECT ST_Buffer(ST_Union(geom), 40 m)" + lines);
        union_of_buffers = quickest_run(session, "SELECT ST_Union(ST_Buffer(geom, 40 m))" + lines);
    }

    std::map<std::string, Samples> theirs;
    if (run_valhalla(options.valhalla, "origins/valhalla.js", osm, scratch)) {
        std::ifstream times(scratch / "times.txt");
        double seconds = 0;
        for (std::string name; times >> name >> seconds;) theirs[name].add(seconds);
    }
    const Report report(fmt::format("a whole city: {}, in process", osm.filename().string()),
                        {"question", "Vicinity", "Valhalla", "ratio"});
    for (const auto& [name, label] :
         {std::pair("pedestrian", "a 15-minute area on foot, as GeoJSON"),
          {"auto", "the same by car"},
          {"matrix", "the times and lengths of 1,000 x 1,000 drives"}}) {
        const double own = ours[name].median();
        const bool has_peer = theirs.contains(name);
        report.add({label, format_time(own), has_peer ? format_time(theirs[name].median()) : "",
                    has_peer ? format_ratio(theirs[name].median() / own) : ""});
    }
    fmt::print(
        "\nThe buffer of the union of a 15-minute walk's roads takes {}, and the union of their "
        "buffers {}.\n",
        format_time(buffer_of_union), format_time(union_of_buffers));
}

}  // namespace vicinity::bench

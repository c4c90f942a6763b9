#pragma once

#include <array>
#include <filesystem>
#include <string>

#include "bench/process.h"
#include "sql/session/database.h"
#include "sql/session/session.h"

namespace vicinity::bench {

/// The files that bench/workloads.py writes, or others of the same columns.
struct Workloads {
    /// Loads the restaurants and the roads, and has their indexes built by a first FIND.
    std::string load_script() const;

    std::filesystem::path folder;
    std::filesystem::path edges;  ///< DIMACS .gr
    std::filesystem::path nodes;  ///< DIMACS .co
};

/// For the parts that load OpenStreetMap files.
struct RoadOptions {
    std::filesystem::path osm;       ///< A city's extract. If empty, one is generated.
    std::filesystem::path baseline;  ///< Another build's program, or empty.
    std::filesystem::path valhalla;  ///< Where bench/package.json is installed.
    int junctions = 5'000'000;       ///< Of the generated country.
};

/// For fuzzy search. A workload whose file is not given is left out.
struct SearchFiles {
    std::filesystem::path geonames = "/usr/share/libtimezonemap/ui/cities15000.txt";
    std::filesystem::path addresses;            ///< An OpenStreetMap extract.
    std::vector<std::filesystem::path> places;  ///< Likewise.
};

struct NearestQuery {
    std::int64_t number = 0;
    std::string keywords;  ///< The class: common, medium or rare.
    Row values;            ///< Longitude, latitude and two keywords.

    sql::Parameters parameters() const;
};

inline constexpr std::array<const char*, 3> keyword_classes = {"common", "medium", "rare"};

/// The 10 best for either of two keywords.
inline constexpr const char* ranked_nearest =
    "FIND 10 NEAREST restaurants TO ST_Point(?1, ?2) MATCHING ANY (?3, ?4) ALONG roads";

/// The restaurants workload, loaded by the program and then opened here.
class Restaurants {
public:
    Restaurants(const Workloads& workloads, const std::filesystem::path& folder);

    /// Opens the database, which until then has cost this process no memory. It runs each query
    /// once, and waits for the target indexes that they ask for.
    void open();

    std::vector<NearestQuery> queries(std::string_view keywords) const;

    const Workloads files;
    const std::filesystem::path path;
    Usage load;
    Usage restart;
    Usage answering;  ///< Of a process that answers every query on each of eight threads.
    std::optional<sql::Database> database;
    std::optional<sql::Session> session;

private:
    std::vector<NearestQuery> queries_;
};

// Each prints its figures, and throws if two ways of answering disagree.
void measure_methods(Restaurants& restaurants);
void measure_scaling(Restaurants& small, Restaurants& large);
void measure_service(Restaurants& restaurants);
void measure_nearest_against_postgis(Restaurants& restaurants,
                                     const std::filesystem::path& scratch);
/// `baseline` is another build's program.
void measure_against_baseline(const Restaurants& restaurants, const std::filesystem::path& baseline,
                              const std::filesystem::path& scratch);
void measure_tracks(const Workloads& workloads, const std::filesystem::path& scratch,
                    bool with_postgis);
/// It moves this process into a network of its own, if it may.
void measure_stores(const Workloads& workloads, const std::filesystem::path& scratch);
void measure_mount(const Workloads& workloads, const std::filesystem::path& scratch);
void measure_matches(const SearchFiles& files, const std::filesystem::path& scratch,
                     bool with_postgres);
void measure_streets(const RoadOptions& options, const std::filesystem::path& scratch);
void measure_shapes(const RoadOptions& options, const std::filesystem::path& scratch,
                    bool with_postgis);
/// `towns` is a GeoNames file, and `countries` any file of polygons.
void measure_joins(const std::filesystem::path& towns, const std::filesystem::path& countries,
                   const std::filesystem::path& scratch, bool with_postgis);
void measure_country(const RoadOptions& options, const std::filesystem::path& scratch);
void measure_applications(const std::filesystem::path& scratch, bool with_postgis);
void measure_location_methods(sql::Session& session);
void measure_sites(const Workloads& workloads, const std::filesystem::path& scratch,
                   bool with_postgis);

}  // namespace vicinity::bench

#include <CLI/CLI.hpp>

#include "bench/origins/origins.h"
#include "core/system/temporary_folder.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view parts_without_folder =
    "matches streets shapes city best-sites applications joins country postgis";

void add_site_flags(CLI::App& app, SiteFiles& files) {
    app.add_option("--buildings", files.buildings,
                   "An OpenStreetMap extract whose buildings to serve")
        ->check(CLI::ExistingFile);
    app.add_option("--p-medians", files.problems, "A folder with OR-Library's problems and optima")
        ->check(CLI::ExistingDirectory);
}

void add_road_flags(CLI::App& app, RoadOptions& roads) {
    app.add_option("--osm", roads.osm,
                   "A city's OpenStreetMap extract, in place of a generated one")
        ->check(CLI::ExistingFile);
    app.add_option("--junctions", roads.junctions, "The size of the part country")
        ->check(CLI::Range(10'000, 50'000'000))
        ->capture_default_str();
    roads.valhalla = fs::path(VICINITY_PROGRAM).parent_path() / "valhalla";
    app.add_option("--valhalla", roads.valhalla, "Where bench/package.json is installed")
        ->capture_default_str();
}

void add_search_flags(CLI::App& app, SearchFiles& files) {
    app.add_option("--geonames", files.geonames, "A GeoNames file for fuzzy search and joins")
        ->check(CLI::ExistingFile)
        ->capture_default_str();
    app.add_option("--addresses", files.addresses,
                   "An OpenStreetMap extract whose addresses to look up")
        ->check(CLI::ExistingFile);
    app.add_option("--places", files.places, "OpenStreetMap extracts whose named places to look up")
        ->check(CLI::ExistingFile);
}

void measure_in_this_process(const Workloads& workloads, const fs::path& larger,
                             const fs::path& baseline, const fs::path& scratch,
                             const std::function<bool(const char*)>& wants) {
    Restaurants restaurants(workloads, scratch / "restaurants");
    std::optional<Restaurants> many;
    if (!larger.empty()) {
        many.emplace(Workloads{larger, larger / "roads.gr", larger / "roads.co"}, scratch / "many");
    }
    if (wants("sites")) measure_sites(workloads, scratch, wants("postgis"));
    restaurants.open();
    if (wants("nearest") && wants("postgis")) measure_nearest_against_postgis(restaurants, scratch);
    if (wants("nearest") && !baseline.empty()) {
        measure_against_baseline(restaurants, baseline, scratch);
    }
    if (wants("methods")) measure_methods(restaurants);
    if (wants("service")) measure_service(restaurants);
    if (many) measure_scaling(restaurants, *many);
}

int run(int count, char** words) {
    Workloads workloads;
    fs::path larger;
    std::vector<std::string> parts{"tracks",   "stores",  "matches",    "mount",        "sites",
                                   "nearest",  "methods", "service",    "streets",      "shapes",
                                   "matrices", "city",    "best-sites", "applications", "postgis"};
    std::vector<std::string> all_parts = parts;
    all_parts.insert(all_parts.end(), {"country", "joins"});
    CLI::App app("Measures Vicinity, and prints the figures as Markdown.");
    app.add_option("FOLDER", workloads.folder,
                   fmt::format("What bench/workloads.py wrote, which these parts do not need: {}",
                               parts_without_folder))
        ->check(CLI::ExistingDirectory);
    app.add_option("--edges", workloads.edges, "A DIMACS .gr file in place of FOLDER/roads.gr");
    app.add_option("--nodes", workloads.nodes, "Its .co file");
    app.add_option("--larger", larger, "The same at ten times the scale")
        ->check(CLI::ExistingDirectory);
    SearchFiles search;
    add_search_flags(app, search);
    SiteFiles sites;
    add_site_flags(app, sites);
    fs::path countries;
    app.add_option("--countries", countries, "A file of polygons for joins")
        ->check(CLI::ExistingFile);
    app.add_option("--only", parts, "The parts to run; without postgis, PostgreSQL is not needed")
        ->check(CLI::IsMember(all_parts));
    RoadOptions roads;
    fs::path& baseline = roads.baseline;
    app.add_option("--baseline", baseline,
                   "Another build's program, to compare nearest search, matrices and loads with")
        ->check(CLI::ExistingFile);
    add_road_flags(app, roads);
    CLI11_PARSE(app, count, words);
    if (workloads.folder.empty() && !std::ranges::all_of(parts, [](const auto& part) {
            return is_one_of(part, parts_without_folder);
        })) {
        throw Error(ErrorCode::invalid_argument, "every part needs FOLDER, except these: {}",
                    parts_without_folder);
    }
    if (workloads.edges.empty()) workloads.edges = workloads.folder / "roads.gr";
    if (workloads.nodes.empty()) workloads.nodes = workloads.folder / "roads.co";
    const auto wants = [&parts](const char* part) { return std::ranges::count(parts, part) > 0; };
    if (wants("nearest") && !wants("postgis") && baseline.empty()) {
        throw Error(ErrorCode::invalid_argument,
                    "the part nearest needs the part postgis, or --baseline");
    }
    if (wants("joins") && countries.empty()) {
        throw Error(ErrorCode::invalid_argument, "the part joins needs --countries");
    }

    const TemporaryFolder folder(fs::temp_directory_path());
    const fs::path& scratch = folder.path();
    fs::permissions(scratch, fs::perms::others_exec,
                    fs::perm_options::add);  // For PostgreSQL's user.

    // What is measured in other processes comes first, while this one is small.
    const auto run_apart = [&wants](const char* part, const std::function<void()>& work) {
        if (!wants(part)) return;
        run_in_child(part, [&work] {
            work();
            std::fflush(stdout);
        });
    };
    run_apart("tracks", [&] { measure_tracks(workloads, scratch, wants("postgis")); });
    run_apart("stores", [&] { measure_stores(workloads, scratch); });
    run_apart("mount", [&] { measure_mount(workloads, scratch); });
    run_apart("matches", [&] { measure_matches(search, scratch / "matches", wants("postgis")); });
    run_apart("streets", [&] { measure_streets(roads, scratch / "streets"); });
    run_apart("shapes", [&] { measure_shapes(roads, scratch / "shapes", wants("postgis")); });
    run_apart("matrices", [&] {
        measure_matrices(workloads, baseline, scratch / "matrices", wants("postgis"));
    });
    run_apart("city", [&] { measure_city(roads, scratch / "city"); });
    run_apart("best-sites", [&] { measure_best_sites(roads, sites, scratch / "best-sites"); });
    run_apart("applications",
              [&] { measure_applications(scratch / "applications", wants("postgis")); });
    run_apart("joins", [&] {
        measure_joins(search.geonames, countries, scratch / "joins", wants("postgis"));
    });
    run_apart("country", [&] { measure_country(roads, scratch / "country"); });
    if (std::ranges::any_of(parts, [](const auto& part) {
            return is_one_of(part, "sites nearest methods service");
        })) {
        measure_in_this_process(workloads, larger, baseline, scratch, wants);
    }
    return 0;
}

}  // namespace
}  // namespace vicinity::bench

int main(int count, char** words) {
    try {
        return vicinity::bench::run(count, words);
    } catch (...) {
        std::fprintf(stderr, "error: %s\n", vicinity::current_error().what());
        return 1;
    }
}

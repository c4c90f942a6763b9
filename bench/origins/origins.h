// Questions about many origins at once. Each prints its figures, and throws if two answers
// disagree.
#pragma once

#include "bench/suites.h"

namespace vicinity::bench {

/// A workload whose files are not given is left out.
struct SiteFiles {
    std::filesystem::path buildings;  ///< An OpenStreetMap extract.
    std::filesystem::path problems;   ///< A folder with OR-Library's edges.csv.gz and optima.csv.
};

/// On the restaurants workload. `baseline` is another build's program, or empty.
void measure_matrices(const Workloads& workloads, const std::filesystem::path& baseline,
                      const std::filesystem::path& scratch, bool with_postgis);

/// A city's reachable areas and its matrix, beside Valhalla.
void measure_city(const RoadOptions& options, const std::filesystem::path& scratch);

void measure_best_sites(const RoadOptions& options, const SiteFiles& files,
                        const std::filesystem::path& scratch);

/// SQL that makes a table of so many points on a network's roads, which `seed` shuffles.
std::string points_on_roads(std::string_view table, std::string_view network, int count, int seed);

}  // namespace vicinity::bench

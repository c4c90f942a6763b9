#pragma once

#include <optional>

#include "bench/roads/region.h"

namespace vicinity::bench {

/// What the Valhalla routing engine does with the same extract and trips. Its answers are timed
/// inside one warm Node process, with no HTTP and no directions, and each at its quickest.
struct ValhallaFigures {
    double build_seconds = 0;  ///< One set of tiles serves foot, bike and car.
    double megabytes = 0;
    Samples routes;
    std::vector<std::optional<double>> durations;  ///< For each trip, if it found a route.

    /// With a road in the middle of the route in `exclude_locations`. That lasts for one request.
    Samples detours;
    int detours_asked = 0;
    int detours_changed = 0;
};

/// Runs a script of bench/ on an extract. `installed` is where bench/package.json is installed. If
/// Valhalla is not there, it prints a note and returns false.
bool run_valhalla(const std::filesystem::path& installed, const char* script,
                  const std::filesystem::path& osm, const std::filesystem::path& folder);

/// Nothing if Valhalla is not installed.
std::optional<ValhallaFigures> measure_valhalla(const std::filesystem::path& installed,
                                                const Region& region,
                                                const std::filesystem::path& folder);

}  // namespace vicinity::bench

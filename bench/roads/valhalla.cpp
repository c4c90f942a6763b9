#include "bench/roads/valhalla.h"

#include <fstream>

namespace vicinity::bench {

bool run_valhalla(const std::filesystem::path& installed, const char* script,
                  const std::filesystem::path& osm, const std::filesystem::path& folder) {
    const std::filesystem::path package = installed / "node_modules/@valhallajs/valhallajs";
    if (!std::filesystem::exists(package)) {
        fmt::print("\nValhalla is skipped: it is not in {}, where `make bench` installs it.\n",
                   installed.string());
        return false;
    }
    run_program({"node", std::filesystem::path(VICINITY_BENCH_DIR) / script, package, osm, folder});
    return true;
}

std::optional<ValhallaFigures> measure_valhalla(const std::filesystem::path& installed,
                                                const Region& region,
                                                const std::filesystem::path& folder) {
    std::filesystem::create_directories(folder);
    std::ofstream trips(folder / "trips.txt");
    for (const Row& trip : region.trips) {
        trips << fmt::format("{} {} {} {}\n", to_text(trip[0]), to_text(trip[1]), to_text(trip[2]),
                             to_text(trip[3]));
    }
    trips.close();
    if (!run_valhalla(installed, "roads/valhalla.js", region.osm, folder)) return std::nullopt;

    ValhallaFigures figures;
    figures.megabytes = megabytes_in(folder / "tiles");
    std::ifstream times(folder / "times.txt");
    times >> figures.build_seconds;
    double seconds = 0;
    double duration = 0;
    double detour_seconds = 0;
    double detour_duration = 0;
    while (times >> seconds >> duration >> detour_seconds >> detour_duration) {
        figures.durations.push_back(duration < 0 ? std::nullopt : std::optional(duration));
        if (duration < 0) continue;
        figures.routes.add(seconds);
        figures.detours.add(detour_seconds);
        ++figures.detours_asked;
        if (detour_duration != duration) ++figures.detours_changed;
    }
    if (figures.durations.size() != region.trips.size() || figures.detours_asked == 0) {
        throw Error(ErrorCode::unavailable, "Valhalla did not answer the trips");
    }
    return figures;
}

}  // namespace vicinity::bench

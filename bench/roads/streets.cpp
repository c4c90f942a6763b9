// A city's streets: loading them, changing their costs, and the price of turns, beside Valhalla.
#include "bench/query_client.h"
#include "bench/roads/cost_changes.h"
#include "bench/roads/valhalla.h"

namespace vicinity::bench {
namespace {

using Valhalla = std::optional<ValhallaFigures>;

struct LoadFigures {
    double seconds = 0;
    double megabytes = 0;
};

/// Of this build, and of the baseline if there is one. They take turns.
std::vector<LoadFigures> time_loads(const std::string& load, const RoadOptions& options,
                                    const std::filesystem::path& database) {
    constexpr int rounds = 3;
    std::vector<std::filesystem::path> programs{VICINITY_PROGRAM};
    if (!options.baseline.empty()) programs.push_back(options.baseline);
    std::vector<Samples> times(programs.size());
    std::vector<LoadFigures> figures(programs.size());
    for (int round = 0; round < rounds; ++round) {
        for (std::size_t side = 0; side < programs.size(); ++side) {
            times[side].add(run_program({programs[side], "shell", database, "-c", load}).seconds);
            figures[side] = {times[side].median(), megabytes_in(database)};
            std::filesystem::remove_all(database);
        }
    }
    return figures;
}

/// Gives the seconds that the car network takes.
double measure_loads(const Region& city, const RoadOptions& options, const Valhalla& valhalla,
                     const std::filesystem::path& database) {
    const Report report(fmt::format("streets: loading {}", city.osm.filename().string()),
                        {"network", "time", "on disk", "against", "its time", "its size",
                         "our time / its", "our size / its"});
    const auto add = [&report](const char* name, LoadFigures ours, const char* rival,
                               std::optional<LoadFigures> theirs) {
        std::vector<std::string> cells{name, format_time(ours.seconds),
                                       format_megabytes(ours.megabytes)};
        if (theirs) {
            cells.insert(cells.end(),
                         {rival, format_time(theirs->seconds), format_megabytes(theirs->megabytes),
                          format_ratio(ours.seconds / theirs->seconds),
                          format_ratio(ours.megabytes / theirs->megabytes)});
        }
        cells.resize(8);
        report.add(cells);
    };
    LoadFigures all;
    LoadFigures last;
    for (const char* profile : {"foot", "bike", "car"}) {
        const auto figures = time_loads(
            load_roads(city.osm, fmt::format("profile = '{}'", profile)), options, database);
        last = figures[0];
        add(profile, last, "baseline",
            figures.size() > 1 ? std::optional(figures[1]) : std::nullopt);
        all.seconds += last.seconds;
        all.megabytes += last.megabytes;
    }
    if (valhalla)
        add("all three", all, "Valhalla's tiles",
            LoadFigures{valhalla->build_seconds, valhalla->megabytes});
    return last.seconds;
}

/// A server's background work cannot be waited for. So this asks the region's queries for far
/// longer than that takes on a city.
Ask warmed(ServedBuild& server, const Region& region) {
    constexpr double seconds = 4;
    Ask ask = [&server](const std::string& sql, const Row& values, Samples& times) {
        return server.client().ask(sql, values, times);
    };
    for (double spent = 0; spent < seconds;) {
        spent += time_of([&] {
            Samples unused;
            for (const RoadQuery& query : region.queries) {
                for (const Row& values : query.values) ask(query.sql, values, unused);
            }
        });
    }
    return ask;
}

void compare_with_valhalla(const Region& city, const Ask& ask, const std::vector<double>& medians,
                           const ValhallaFigures& valhalla) {
    const Report report("streets: drives with turns, in process, against Valhalla's route",
                        {"measure", "Vicinity", "Valhalla", "ratio"});
    const double theirs = valhalla.routes.median();
    for (std::size_t i = keyword_classes.size(); i < city.queries.size(); ++i) {
        report.add({city.queries[i].name + ": Valhalla / Vicinity", format_time(medians[i]),
                    format_time(theirs), format_ratio(theirs / medians[i])});
    }
    std::array<Samples, 2> durations;
    Samples unused;
    double ratios = 0;
    int count = 0;
    for (std::size_t i = 0; i < city.trips.size(); ++i) {
        const Value cost = ask(trip_cost, city.trips[i], unused).rows.at(0).at(0);
        const double its_duration = valhalla.durations[i].value_or(0);
        if (is_null(cost) || its_duration == 0) continue;
        const double duration = to_number(cost, "a trip's cost");
        durations[0].add(duration);
        durations[1].add(its_duration);
        ratios += duration / its_duration;
        ++count;
    }
    report.add(
        {fmt::format("a trip's duration: the mean of Vicinity / Valhalla, over {} of {} trips",
                     count, city.trips.size()),
         format_time(durations[0].median()), format_time(durations[1].median()),
         format_ratio(ratios / count)});
}

/// Gives each query's median with turns.
std::vector<double> compare_turns(const char* where, const Region& city,
                                  const std::array<Ask, 2>& sides) {
    const Report report(fmt::format("streets: turns, {}", where),
                        {"query", "with turns", "turns = false", "with / without"});
    std::vector<double> medians;
    for (const RoadQuery& query : city.queries) {
        const auto [with, without] = take_turns(sides, {&query, &query});
        medians.push_back(with.median());
        report.add({query.name, format_time(with.median()), format_time(without.median()),
                    format_ratio(with.median() / without.median())});
    }
    return medians;
}

void measure_turns(const Region& city, const Region& plain, const Valhalla& valhalla) {
    {
        OpenRegion with(city);
        OpenRegion without(plain);
        for (const RoadQuery& query : city.queries) {
            with.warm(query);
            without.warm(query);
        }
        const std::vector<double> medians =
            compare_turns("in process", city, {with.asker(), without.asker()});
        if (valhalla) compare_with_valhalla(city, with.asker(), medians, *valhalla);
    }
    const OneCore one_core;
    ServedBuild with(VICINITY_PROGRAM, city.path);
    ServedBuild without(VICINITY_PROGRAM, plain.path);
    compare_turns("through HTTP", city, {warmed(with, city), warmed(without, plain)});
}

void measure_cost_changes(const Region& city, double load_seconds, const Valhalla& valhalla) {
    constexpr int closures = 40;
    constexpr int new_metrics = 7;
    ServedBuild server(VICINITY_PROGRAM, city.path);
    const Ask ask = warmed(server, city);
    const CostChangeReport report("streets: changing the car network's costs, through HTTP",
                                  load_seconds);
    Samples unused;
    report.add("close a way", close_roads(ask, city.trips, "edge", closures));
    ask("RESET NETWORK roads", {}, unused);
    report.add("close a street by name", close_roads(ask, city.trips, "name", closures));
    ask("RESET NETWORK roads", {}, unused);
    report.add("new costs on every edge", change_every_cost(ask, city.trips, new_metrics));
    if (valhalla) {
        report.add_other("Valhalla: one route with exclude_locations, in process",
                         valhalla->detours, valhalla->detours_changed, valhalla->detours_asked);
    }
}

}  // namespace

void measure_streets(const RoadOptions& options, const std::filesystem::path& scratch) {
    std::filesystem::create_directories(scratch);
    const Region city(city_extract(options, scratch), scratch / "turns");
    const Region plain(city.osm, scratch / "no-turns", false, &city);
    const Valhalla valhalla = measure_valhalla(options.valhalla, city, scratch / "valhalla");
    const double load_seconds = measure_loads(city, options, valhalla, scratch / "load");
    measure_turns(city, plain, valhalla);
    measure_cost_changes(city, load_seconds, valhalla);
}

}  // namespace vicinity::bench

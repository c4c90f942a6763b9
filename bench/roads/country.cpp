// A generated country's car network, with turns, beside a city's.
#include "bench/roads/cost_changes.h"
#include "bench/roads/map_writer.h"

namespace vicinity::bench {
namespace {

void report_loads(const Region& country, const Region& city) {
    const Report report(
        fmt::format("country: loading the car network, against {}", city.osm.filename().string()),
        {"measure", "country", "city", "country / city"});
    const auto add = [&](const char* name, std::string (*format)(double),
                         double (*measure)(const Region&)) {
        report.add({name, format(measure(country)), format(measure(city)),
                    format_ratio(measure(country) / measure(city))});
    };
    add("LOAD NETWORK", format_time, [](const Region& of) { return of.load.seconds; });
    add("its CPU time / wall time", format_ratio,
        [](const Region& of) { return of.load.cpu_seconds / of.load.seconds; });
    add("its peak memory", format_megabytes,
        [](const Region& of) { return of.load.peak_megabytes; });
    add("the network on disk", format_megabytes, [](const Region& of) { return of.megabytes; });
    add("loading the places, and a first FIND", format_time,
        [](const Region& of) { return of.places_load.seconds; });
    add("restart to first FIND", format_time, [](const Region& of) { return of.restart.seconds; });
    add("its peak memory", format_megabytes,
        [](const Region& of) { return of.restart.peak_megabytes; });
}

/// A trip that has no route is answered too quickly to count. Turn restrictions may cut off a few.
void require_routes(const Ask& ask, std::span<const Row> trips) {
    Samples unused;
    const auto failed = std::ranges::count_if(trips, [&](const Row& trip) {
        return is_null(ask(trip_cost, trip, unused).rows.at(0).at(0));
    });
    if (failed > std::ssize(trips) / 20) {
        throw Error(ErrorCode::internal, "{} of the country's {} trips have no route", failed,
                    trips.size());
    }
}

}  // namespace

void measure_country(const RoadOptions& options, const std::filesystem::path& scratch) {
    std::filesystem::create_directories(scratch);
    const std::filesystem::path extract = scratch / "country.osm.pbf";
    const double writing =
        time_of([&] { write_map(CountryMap::country(options.junctions), extract); });
    fmt::print("\nThe country's extract has {}, and took {} to generate.\n",
               format_megabytes(megabytes_in(scratch)), format_time(writing));
    std::fflush(stdout);
    const Region city(city_extract(options, scratch), scratch / "city");
    const Region country(extract, scratch / "country");
    report_loads(country, city);

    OpenRegion open_city(city);
    OpenRegion open_country(country);
    const std::int64_t vertices = open_country.vertex_count();
    if (std::abs(vertices - options.junctions) > options.junctions / 50) {
        throw Error(ErrorCode::internal,
                    "the country has {} vertices, which is not within 2% of {}", vertices,
                    options.junctions);
    }
    fmt::print("\nThe country has {} vertices and the city {}.\n", vertices,
               open_city.vertex_count());

    const Ask ask = open_country.asker();
    require_routes(ask, country.trips);
    const Report report("country: queries, in process",
                        {"query", "country", "its p99", "city", "country / city"});
    for (std::size_t i = 0; i < country.queries.size(); ++i) {
        const RoadQuery& query = country.queries[i];
        open_country.warm(query);
        open_city.warm(city.queries[i]);
        const auto [large, small] =
            take_turns({ask, open_city.asker()}, {&query, &city.queries[i]});
        report.add({query.name, format_time(large.median()), format_time(large.quantile(0.99)),
                    format_time(small.median()), format_ratio(large.median() / small.median())});
    }

    constexpr int later_closures = 20;
    const std::span<const Row> trips = country.trips;
    const CostChangeReport changes("country: changing costs, in process", country.load.seconds);
    changes.add("close a way, the first time", close_roads(ask, trips, "edge", 1));
    changes.add("close a way, later",
                close_roads(ask, trips.last(trips.size() / 2), "edge", later_closures));
}

}  // namespace vicinity::bench

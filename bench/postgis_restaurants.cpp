#include "bench/postgis_restaurants.h"

#include "datasets/dispatch/readers.h"
#include "tests/support/files.h"

namespace vicinity::bench {

void load_restaurants(Postgis& postgis, const Workloads& files) {
    postgis.run(
        "CREATE EXTENSION pgrouting CASCADE; CREATE TABLE raw_roads (source int, target int, cost "
        "float8, geom geometry);CREATE TABLE raw_places (id int, lon float8, lat float8, menu "
        "text);CREATE TABLE raw_queries (class text, lon float8, lat float8, first text, second "
        "text, number serial)");
    Options options;
    options.set("nodes", files.nodes.string());
    options.set("cost", "length");
    Cancellation never;
    const datasets::FileAccess anywhere;
    datasets::Load load(options, anywhere, never);
    std::string roads;
    datasets::read_network(anywhere.resolve(files.edges), load, [&roads](const InputEdge& edge) {
        roads += fmt::format("{}\t{}\t{}\tLINESTRING({} {}, {} {})\n", *edge.source, *edge.target,
                             edge.cost, edge.shape[0].x, edge.shape[0].y, edge.shape[1].x,
                             edge.shape[1].y);
    });
    postgis.copy("COPY raw_roads FROM STDIN", roads);
    postgis.copy("COPY raw_places FROM STDIN (FORMAT csv, HEADER)",
                 tests::read_file(files.folder / "restaurants.csv"));
    postgis.copy(
        "COPY raw_queries (class, lon, lat, first, second) FROM STDIN (FORMAT csv, HEADER)",
        tests::read_file(files.folder / "restaurant_queries.csv"));
    postgis.run_file("postgis_restaurants.sql");
}

}  // namespace vicinity::bench

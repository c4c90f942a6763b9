// Ranked nearest search, each side through its own protocol on loopback.
#include "bench/postgis_restaurants.h"
#include "bench/query_client.h"
#include "bench/suites.h"
#include "bench/timing.h"
#include "server/api/api.h"

namespace vicinity::bench {
namespace {

/// PostGIS snaps in flat coordinates and sums unrounded costs, so near ties may fall either way.
constexpr double score_tolerance = 0.5;

/// Of PostGIS's queries. Vicinity goes through all of them in each turn.
constexpr std::size_t queries_in_turn = 20;

/// Says whether the ids are the same and in the same order.
/// @throws Error if the scores are not.
bool compare(const sql::Result& ours, const std::vector<std::vector<std::string>>& theirs,
             std::int64_t query) {
    bool agrees = ours.rows.size() == theirs.size();
    bool is_identical = agrees;
    for (std::size_t i = 0; agrees && i < theirs.size(); ++i) {
        agrees = std::abs(to_number(ours.rows[i][1], "score") - to_number(theirs[i][1], "score")) <=
                 score_tolerance;
        is_identical = is_identical && to_text(ours.rows[i][0]) == theirs[i][0];
    }
    if (!agrees) throw Error(ErrorCode::internal, "PostGIS's rows differ on query {}", query);
    return is_identical;
}

}  // namespace

void measure_nearest_against_postgis(Restaurants& restaurants,
                                     const std::filesystem::path& scratch) {
    Postgis postgis(scratch / "restaurants-postgis");
    load_restaurants(postgis, restaurants.files);
    server::Api api(*restaurants.database, {});
    const server::HttpServer http({"127.0.0.1", 0}, api);
    QueryClient client(http.address());

    const Report report("restaurants: through HTTP, against PostGIS and pgRouting",
                        {"keywords", "Vicinity", "PostGIS", "ratio", "same rows"});
    for (const char* keywords : keyword_classes) {
        const std::vector<NearestQuery> queries = restaurants.queries(keywords);
        Samples ours;
        Samples theirs;
        std::size_t identical = 0;
        const auto ask_postgis = [&](std::size_t i) {
            return postgis.run(fmt::format(
                "SELECT unnest(ids), unnest(scores) FROM best_by_road({}, 10)", queries[i].number));
        };
        // They take turns, so that a slow spell of the machine falls on both. Each is timed on a
        // pass that follows an untimed one.
        for (std::size_t first = 0; first < queries.size(); first += queries_in_turn) {
            Samples unused;
            client.ask_nearest(queries, unused);
            const std::vector<sql::Result> answers = client.ask_nearest(queries, ours);
            const std::size_t end = std::min(first + queries_in_turn, queries.size());
            for (std::size_t i = first; i < end; ++i) {
                identical += compare(answers[i], ask_postgis(i), queries[i].number) ? 1 : 0;
            }
            for (std::size_t i = first; i < end; ++i) {
                theirs.add(postgis.at_its_best([&] { return time_of([&] { ask_postgis(i); }); }));
            }
        }
        report.add({keywords, format_time(ours.median()), format_time(theirs.median()),
                    format_ratio(theirs.median() / ours.median()),
                    fmt::format("{} of {}", identical, queries.size())});
    }
}

}  // namespace vicinity::bench

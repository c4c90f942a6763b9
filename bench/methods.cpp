// Each method on each kind of nearest query, in the engine: from SQL text to rows, with no HTTP.
#include <map>

#include "bench/suites.h"
#include "bench/timing.h"

namespace vicinity::bench {
namespace {

constexpr int method_rounds = 8;

struct Kind {
    const char* name;
    const char* keywords;
    std::string find;
};

void measure(Restaurants& restaurants, const Kind& kind, const Report& report) {
    const std::vector<NearestQuery> queries = restaurants.queries(kind.keywords);
    const std::array methods{"auto", "hierarchy", "expand", "voronoi"};
    const auto sql_for = [&kind](const char* method) {
        return fmt::format("SELECT id, distance FROM ({} USING {})", kind.find, method);
    };
    std::vector<std::vector<Row>> answers(queries.size());
    for (std::size_t i = 0; i < queries.size(); ++i) {
        answers[i] =
            restaurants.session->execute(sql_for("hierarchy"), queries[i].parameters()).rows;
    }
    restaurants.session->execute(sql_for("voronoi"), queries.front().parameters());
    restaurants.database->maintain();
    restaurants.database->indexes().background().wait();

    std::map<std::string, Samples> times;
    for (int round = 0; round < method_rounds; ++round) {
        for (const char* method : methods) {
            const std::string sql = sql_for(method);
            // One round is enough to know of a method that it is far behind.
            if (round > 0 && times[method].median() > 5 * times["auto"].median()) continue;
            // An untimed pass, or it would find the processor's caches as the last method left
            // them.
            for (const NearestQuery& query : queries) {
                restaurants.session->execute(sql, query.parameters());
            }
            for (std::size_t i = 0; i < queries.size(); ++i) {
                sql::Result result;
                times[method].add(time_of(
                    [&] { result = restaurants.session->execute(sql, queries[i].parameters()); }));
                if (answers[i] != result.rows) {
                    throw Error(ErrorCode::internal, "{} differs on {}, query {}", method,
                                kind.name, i);
                }
            }
        }
    }
    const double chosen = times["auto"].median();
    const double best = std::min(
        {times["hierarchy"].median(), times["expand"].median(), times["voronoi"].median()});
    report.add({kind.name, format_time(chosen), format_time(times["hierarchy"].median()),
                format_time(times["expand"].median()), format_time(times["voronoi"].median()),
                format_ratio(chosen / best), format_ratio(times["expand"].median() / chosen),
                format_ratio(times["auto"].quantile(0.99) / chosen)});
}

}  // namespace

void measure_methods(Restaurants& restaurants) {
    const Report report("restaurants: the methods, in the engine",
                        {"query", "auto", "hierarchy", "expand", "voronoi", "auto / best",
                         "expand / auto", "auto's p99 / median"});
    const std::string head = "FIND 10 NEAREST restaurants TO ST_Point(?1, ?2) ALONG roads ";
    for (const Kind& kind :
         std::vector<Kind>{{"common", "common", ranked_nearest},
                           {"medium", "medium", ranked_nearest},
                           {"rare", "rare", ranked_nearest},
                           {"ALL, common", "common", head + "MATCHING ALL (?3, ?4)"},
                           {"a common with a rare", "rare", head + "MATCHING ANY ('w3', ?4)"},
                           {"heavy relevance, medium", "medium",
                            head + "MATCHING ANY (?3, ?4) RANK BY 1e6 * relevance - distance"},
                           {"WHERE 1 in 200, common", "common",
                            head + "MATCHING ANY (?3, ?4) WHERE id % 200 = 0"},
                           {"all within 3 km, common", "common",
                            "FIND ALL restaurants WITHIN 3 km OF ST_Point(?1, ?2) MATCHING ANY "
                            "(?3, ?4) ALONG roads"}}) {
        measure(restaurants, kind, report);
    }
}

}  // namespace vicinity::bench

// What a running server needs: threads, restarts, writes between reads, and many origins at once.
#include <thread>

#include "bench/suites.h"
#include "bench/timing.h"
#include "core/system/temporary_folder.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;

double time_on(int threads, const auto& work) {
    return time_of([&] {
        std::vector<std::jthread> pool(threads);
        for (std::jthread& thread : pool) thread = std::jthread(work);
    });
}

/// Threads that share nothing show how much of a second core the machine is giving just now.
double sorts_per_second(int threads) {
    constexpr int rounds = 20;
    const auto work = [] {
        std::vector<std::string> words(50'000);
        for (int round = 0; round < rounds; ++round) {
            for (std::uint32_t i = 0; i < words.size(); ++i) {
                words[i] = std::to_string(i * 2654435761U);
            }
            std::ranges::sort(words);
        }
    };
    return threads * rounds / time_on(threads, work);
}

double queries_per_second(Restaurants& restaurants, int threads) {
    constexpr int rounds = 50;
    const std::string sql = fmt::format("SELECT id, distance FROM ({})", ranked_nearest);
    const std::vector<NearestQuery> queries = restaurants.queries("medium");
    const auto work = [&] {
        sql::Session session(*restaurants.database);
        for (int round = 0; round < rounds; ++round) {
            for (const NearestQuery& query : queries) session.execute(sql, query.parameters());
        }
    };
    return static_cast<double>(threads * rounds * queries.size()) / time_on(threads, work);
}

/// On a copy in memory, where a sync costs nothing and all else is as on disk.
void measure_writes(Restaurants& restaurants, const Report& report) {
    const TemporaryFolder folder("/dev/shm");
    const fs::path& copy = folder.path();
    restaurants.database->maintain();
    fs::copy(restaurants.path, copy, fs::copy_options::recursive);
    sql::Database database(copy);
    sql::Session session(database);
    const std::string find = fmt::format("SELECT id, distance FROM ({})", ranked_nearest);
    const std::vector<NearestQuery> queries = restaurants.queries("medium");
    for (const NearestQuery& query : queries) session.execute(find, query.parameters());
    database.indexes().background().wait();
    const char* insert =
        "INSERT INTO restaurants (geom, menu) VALUES (ST_Point(?, ?), ? || ' ' || ?)";
    Samples alone;
    Samples after_write;
    for (const bool writes : {false, false, true, true, true}) {
        for (std::size_t i = 0; i < queries.size(); ++i) {
            // At another's origin, since at its own the new row would cut the search short.
            NearestQuery row = queries[i];
            std::copy_n(queries[(i + 1) % queries.size()].values.begin(), 2, row.values.begin());
            (writes ? after_write : alone).add(time_of([&] {
                if (writes) session.execute(insert, row.parameters());
                session.execute(find, queries[i].parameters());
            }));
        }
    }
    report.add({"a one-row write and a FIND, against the FIND alone",
                format_time(after_write.median()), format_time(alone.median()),
                format_ratio(after_write.median() / alone.median())});
}

void measure_many_origins(Restaurants& restaurants, const Report& report) {
    std::array<sql::Result, 2> results;
    std::array<double, 2> seconds{};
    for (const std::size_t i : {0, 1}) {
        seconds[i] = time_of([&] {
            results[i] = restaurants.session->execute(
                fmt::format("SELECT sum(s.id), total(s.distance) FROM restaurants h, (FIND 1 "
                            "NEAREST restaurants TO h.geom MATCHING 'w300' ALONG roads USING {}) s",
                            i == 0 ? "auto" : "hierarchy"));
        });
    }
    if (results[0].rows != results[1].rows) {
        throw Error(ErrorCode::internal, "the shared search differs");
    }
    report.add({"each place's nearest match: a search each, against shared",
                format_time(seconds[1]), format_time(seconds[0]),
                format_ratio(seconds[1] / seconds[0])});
}

}  // namespace

void measure_service(Restaurants& restaurants) {
    const Report report("restaurants: in service",
                        {"comparison", "first", "second", "first / second"});
    std::array<Samples, 2> queries;
    std::array<Samples, 2> sorts;
    for (int round = 0; round < 10; ++round) {
        queries[round % 2].add(queries_per_second(restaurants, 1 + round % 2));
        sorts[round % 2].add(sorts_per_second(1 + round % 2));
    }
    const auto add_rates = [&report](const char* measure, const std::array<Samples, 2>& rates) {
        report.add({measure, fmt::format("{:.0f}", rates[1].median()),
                    fmt::format("{:.0f}", rates[0].median()),
                    format_ratio(rates[1].median() / rates[0].median())});
    };
    add_rates("queries a second: two threads, against one", queries);
    add_rates("the control, private sorts a second", sorts);
    report.add(
        {"restart to first answer, against the load", format_time(restaurants.restart.seconds),
         format_time(restaurants.load.seconds),
         fmt::format("{:.1f}%", 100 * restaurants.restart.seconds / restaurants.load.seconds)});
    report.add({"peak memory, with every target index built and eight sessions",
                fmt::format("{:.0f} MB", restaurants.answering.peak_megabytes), "", ""});
    measure_writes(restaurants, report);
    measure_many_origins(restaurants, report);
}

}  // namespace vicinity::bench

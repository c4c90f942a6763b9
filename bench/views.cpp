// Storage views against each other: log and rows, advised views, the cost model and the cache.
#include <list>
#include <random>
#include <thread>

#include "bench/timing.h"
#include "bench/tracks.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;

/// Rows a second from eight clients, each of whose rows is a request that waits for its sync.
double insert_rate(sql::Database& database) {
    constexpr int clients = 8;
    constexpr int each = 500;
    return clients * each / time_of([&] {
               std::vector<std::jthread> threads(clients);
               for (std::jthread& thread : threads) {
                   thread = std::jthread([&database] {
                       sql::Session session(database, {.policy = sql::SessionPolicy::for_server()});
                       for (int i = 0; i < each; ++i) {
                           session.execute(
                               "INSERT INTO fixes (vehicle_id, timestamp, geom) VALUES (1, "
                               "'2030-01-01', 'POINT(1 2)')");
                       }
                   });
               }
           });
}

double run_all(sql::Session& session, std::string_view table,
               const std::vector<std::string>& conditions) {
    Samples times;
    for (int round = 0; round < 3; ++round) {
        times.add(time_of([&] {
            for (const std::string& condition : conditions) {
                session.execute(TrackQueries::ask(table, condition));
            }
        }));
    }
    return times.median();
}

Samples model_errors(sql::Session& session, const std::vector<std::string>& conditions) {
    Samples errors;
    for (const std::string& condition : conditions) {
        for (const Row& row :
             session.execute("EXPLAIN ANALYZE " + TrackQueries::ask("fixes", condition)).rows) {
            if (to_number(row[2], "chosen") == 0) continue;
            const std::string work = to_text(row.back());
            const double milliseconds = std::stod(work.substr(work.rfind(", ") + 2));
            errors.add(std::abs(to_number(row[3], "estimate") / milliseconds - 1));
        }
    }
    return errors;
}

std::string percent(double share) {
    return fmt::format("{:.1f}%", 100 * share);
}

}  // namespace

void measure_log_against_rows(const fs::path& file, const fs::path& scratch) {
    const std::array kinds{"log", "rows"};
    std::array<std::array<double, 2>, 3> seconds{};
    for (std::size_t i = 0; i < kinds.size(); ++i) {
        const fs::path path = scratch / kinds[i];
        seconds[0][i] =
            run_in_shell(path, fmt::format("LOAD TABLE fixes FROM {} WITH (views = '{}')",
                                           quoted_path(file), kinds[i]))
                .seconds;
        {
            sql::Database database(path);
            sql::Session session(database);
            const auto last = static_cast<std::int64_t>(
                to_number(session.execute("SELECT max(id) FROM fixes").rows.at(0).at(0), "id"));
            Samples times;
            for (std::int64_t round = 1; round <= 2000; ++round) {
                sql::Result row;
                sql::Parameters id;
                id.by_position.push_back({Value(round * 2654435761 % last + 1)});
                times.add(time_of([&] {
                    session.execute({"SELECT * FROM fixes WHERE id = ?", id}, row);
                }));
            }
            seconds[1][i] = 1 / insert_rate(database);
            seconds[2][i] = times.median();
        }
        fs::remove_all(path);
    }
    const Report report("tracks: log against rows", {"work", "log", "rows", "rows / log"});
    const std::array names{"load", "elapsed time for each INSERT of eight clients",
                           "a row by a random id"};
    for (std::size_t i = 0; i < names.size(); ++i) {
        report.add({names[i], format_time(seconds[i][0]), format_time(seconds[i][1]),
                    format_ratio(seconds[i][1] / seconds[i][0])});
    }
}

// With no cache, as for a table that is far larger than memory's share of it.
void measure_views(const fs::path& database_path) {
    sql::Database database(database_path, {.cache_bytes = 0});
    sql::Session session(database);
    TrackQueries maker(session);
    std::vector<std::string> mix;
    for (int i = 0; i < 330; ++i) {
        for (const auto& [metres, days] : {std::pair(300, 0), {0, 1}, {2000, 30}}) {
            mix.push_back(maker.around_a_fix(metres, days));
        }
    }
    const double usual = run_all(session, "fixes", mix);
    const double budget =
        3.5 *
        to_number(
            session.execute("SELECT bytes FROM sys_views WHERE name = 'packed'").rows.at(0).at(0),
            "bytes");
    session.execute(
        "CREATE STORAGE VIEW log ON fixes USING log; DROP STORAGE VIEW packed ON fixes");
    database.maintain();  // So that both methods see the same recorded scans.
    const auto advise = [&](double bytes, std::string_view how) {
        return session.execute(fmt::format("ADVISE VIEWS ON fixes BUDGET '{:.0f}' {}", bytes, how));
    };

    const Report methods(
        "tracks: the advisor's methods",
        {"budget", "greedy's gain", "exact's gain", "greedy's time", "exact's time"});
    for (const double share : {0.35, 0.7, 1.0, 2.0}) {
        sql::Result greedy;
        sql::Result exact;
        const double greedy_time =
            time_of([&] { greedy = advise(share * budget, "USING greedy"); });
        const double exact_time = time_of([&] { exact = advise(share * budget, "USING exact"); });
        methods.add({fmt::format("{:.0f} MB", share * budget / 1e6),
                     format_ratio(to_number(greedy.rows.at(0).back(), "gain")),
                     format_ratio(to_number(exact.rows.at(0).back(), "gain")),
                     format_time(greedy_time), format_time(exact_time)});
    }
    advise(0.35 * budget, "USING exact APPLY");
    double single = std::min(usual, run_all(session, "fixes", mix));
    const sql::Result advice = advise(budget, "USING exact APPLY");
    const double together = run_all(session, "fixes", mix);
    const Samples errors = model_errors(session, mix);
    for (const Row& view : advice.rows) {
        single = std::min(single, run_all(session, "fixes@" + to_text(view[0]), mix));
    }
    const Report report("tracks: a mixed workload",
                        {"advised views", "their time", "the best single one", "ratio",
                         "model's median error", "at the 90th percentile"});
    report.add({std::to_string(advice.rows.size()), format_time(together), format_time(single),
                format_ratio(single / together), percent(errors.median()),
                percent(errors.quantile(0.9))});
}

// Room for 1,000 blocks, a hot set of 200, and a scan that never comes back to a block.
void measure_cache() {
    constexpr std::size_t block = 32'768;
    constexpr std::size_t room = 1000;
    const Report report("the cache's hit rate on a hot set, while a long scan runs",
                        {"scanned blocks for each hot one", "tiered", "LRU"});
    for (const int scanned : {1, 5, 20}) {
        storage::TieredCache cache(room * block);
        std::list<std::int64_t> lru;
        std::array<double, 2> hits{};
        const auto fetch = [&](std::int64_t part, bool counts) {
            const bool is_hit = cache.find({1, part}) != nullptr;
            if (!is_hit) cache.insert({1, part}, std::make_shared<int>(), block);
            hits[0] += counts && is_hit ? 1 : 0;
            hits[1] += lru.remove(part) > 0 && counts ? 1 : 0;
            lru.push_front(part);
            if (lru.size() > room) lru.pop_back();
        };
        constexpr int rounds = 10'000;
        std::mt19937 dice(scanned);
        for (std::int64_t round = -2000, next = 200; round < rounds; ++round) {
            fetch(static_cast<std::int64_t>(dice() % 200), round >= 0);
            for (int i = 0; i < scanned && round >= 0; ++i) fetch(next++, false);
        }
        report.add({std::to_string(scanned), percent(hits[0] / rounds), percent(hits[1] / rounds)});
    }
}

}  // namespace vicinity::bench

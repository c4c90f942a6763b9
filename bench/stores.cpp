// The tracks on three workers and on Ceph, against the local store and against fetching the blocks.
#include <fcntl.h>
#include <sched.h>

#include "bench/timing.h"
#include "bench/tracks.h"
#include "core/system/address.h"
#include "tests/support/explain.h"
#include "tests/support/servers.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;

std::string on(const std::string& query, std::string_view view) {
    return fmt::format(fmt::runtime(query), fmt::format("fixes@{}", view));
}

std::string format_bytes(double bytes) {
    return bytes < 1e6 ? fmt::format("{:.3g} kB", bytes / 1e3)
                       : fmt::format("{:.3g} MB", bytes / 1e6);
}

void run_words(std::string_view command) {
    const auto words = split(command, ' ');
    run_program({words.begin(), words.end()});
}

/// Gives each worker a link of its own, at a gigabit each way, while it lives.
class ShapedLinks {
public:
    /// With `is_shared`, they are all behind one, as they are for a server with one such port.
    ShapedLinks(const tests::Workers& workers, bool is_shared) {
        run_words("tc qdisc add dev lo root handle 1: htb");
        for (int place = 0; const tests::Worker& worker : workers.all) {
            const std::uint16_t port =
                Address::parse(worker.url.substr(worker.url.rfind('/') + 1)).port;
            for (int way = 1; const char* side : {"sport", "dport"}) {
                const int link = (is_shared ? 0 : 2 * place) + way++;
                run_words(
                    fmt::format("tc class replace dev lo parent 1: classid 1:{} htb rate 1gbit "
                                "burst 64k cburst 64k quantum 65536",
                                link));
                run_words(
                    fmt::format("tc filter add dev lo parent 1: protocol ip u32 match ip {} {} "
                                "0xffff flowid 1:{}",
                                side, port, link));
            }
            ++place;
        }
    }
    ShapedLinks(const ShapedLinks&) = delete;
    ShapedLinks& operator=(const ShapedLinks&) = delete;
    ~ShapedLinks() { tests::Process({"tc", "qdisc", "del", "dev", "lo", "root"}).wait(); }
};

class Stores {
public:
    explicit Stores(fs::path path) : path_(std::move(path)) {
        Cancellation never;
        sql::add_store(path_, "workers", workers_.settings(), never);
        sql::add_store(path_, "ceph", ceph_.settings(), never);
        open({});
        TrackQueries maker(*session_);
        selective_ = maker.selective_classes();
        recorded_ = maker.selective_classes();
        for (int i = 0; i < 200; ++i) {
            small_.queries.push_back("SELECT * FROM {} WHERE " + maker.around_a_fix(100, 1));
        }
        const Report report("stores: moving the packed view", {"to", "time"});
        for (const char* store : {"workers", "ceph"}) {
            session_->execute(fmt::format("CREATE STORAGE VIEW {} ON fixes USING packed", store));
            report.add(
                {store, format_time(time_of([&] {
                     session_->execute(fmt::format(
                         "ALTER STORAGE VIEW {0} ON fixes SET (store = '{0}', copies = 2)", store));
                 }))});
        }
    }

    void compare_with_local() {
        open({});
        const Report report("stores: against the embedded pool, on loopback",
                            {"scan", "embedded", "workers", "ratio", "Ceph", "ratio"});
        for (const QueryClass& own : all_classes()) {
            std::array<Samples, 3> times;
            for (const std::string& query : own.queries) {
                for (std::size_t i = 0; const char* view : {"packed", "workers", "ceph"}) {
                    times[i++].add(time(query, view));
                }
            }
            const auto [local, workers, ceph] =
                std::tuple(times[0].median(), times[1].median(), times[2].median());
            report.add({own.name, format_time(local), format_time(workers),
                        format_ratio(workers / local), format_time(ceph),
                        format_ratio(ceph / local)});
        }
    }

    void compare_bytes() {
        const Report report("stores: bytes shipped, with HTTP's headers",
                            {"scan", "offloaded", "fetched", "ratio"});
        for (const QueryClass& own : all_classes()) {
            open({.cache_bytes = 0});
            const double offloaded = mean(own, "workers", "bytes shipped");
            open({.cache_bytes = 0, .offloads = false});
            const double fetched = mean(own, "workers", "bytes shipped");
            report.add({own.name, format_bytes(offloaded), format_bytes(fetched),
                        format_ratio(fetched / offloaded)});
        }
    }

    void compare_on_shaped_links(const char* worker_cache) {
        for (tests::Worker& worker : workers_.all) {
            const std::vector<std::string> usual = worker.flags;
            worker.flags.insert(worker.flags.end(), {"--cache", worker_cache});
            worker.restart();
            worker.flags = usual;
        }
        const Report report(
            fmt::format("stores: at 1 Gbit/s, with a cache of {} on each worker", worker_cache),
            {"scan", "offloaded", "fetched, a link each", "ratio", "fetched, one link for all",
             "ratio"});
        for (const QueryClass& own : all_classes()) {
            const auto median_with = [&](bool offloads, bool is_shared) {
                const ShapedLinks links(workers_, is_shared);
                open({.cache_bytes = 0, .offloads = offloads});
                return median(own, "workers");
            };
            const double offloaded = median_with(true, true);
            const double each = median_with(false, false);
            const double one = median_with(false, true);
            report.add({own.name, format_time(offloaded), format_time(each),
                        format_ratio(each / offloaded), format_time(one),
                        format_ratio(one / offloaded)});
        }
    }

    void compare_with_memcached() {
        const tests::Memcached memcached;
        const Report report("stores: small reads, with no cache of blocks in the server",
                            {"store", "without memcached", "with", "ratio"});
        for (const auto& [name, view, is_cold] : {std::tuple("local, from disk", "packed", true),
                                                  {"local, from the page cache", "packed", false},
                                                  {"workers", "workers", false},
                                                  {"Ceph", "ceph", false}}) {
            is_cold_ = is_cold;
            open({.cache_bytes = 0});
            const double without = median(small_, view);
            open({.cache_bytes = 0, .memcached = {memcached.address}});
            const double with = median(small_, view);
            report.add(
                {name, format_time(without), format_time(with), format_ratio(without / with)});
        }
    }

    /// The workload has those numbers of each selective class. The advisor is given other scans
    /// than those that are measured.
    void compare_placements(const std::vector<std::array<int, 3>>& mixes) {
        const Report report("stores: the mean for a scan, with hashed placement and then advised",
                            {"workload", "workers", "shards", "bytes scanned", "bytes shipped",
                             "on workers", "on Ceph"});
        std::vector<std::vector<std::string>> rows;
        for (const bool is_advised : {false, true}) {
            for (std::size_t i = 0; i < mixes.size(); ++i) {
                QueryClass mix{fmt::format("{} boxes, {} days, {} of both", mixes[i][0],
                                           mixes[i][1], mixes[i][2])};
                std::vector<std::string> recorded;
                for (std::size_t kind = 0; kind < 3; ++kind) {
                    std::ranges::copy_n(selective_[kind].queries.begin(), mixes[i][kind],
                                        std::back_inserter(mix.queries));
                    std::ranges::copy_n(recorded_[kind].queries.begin(), mixes[i][kind],
                                        std::back_inserter(recorded));
                }
                open({});
                for (std::size_t scan = 0; is_advised && scan < 1000; ++scan) {
                    session_->execute(on(recorded[scan % recorded.size()], "packed"));
                }
                if (is_advised) session_->execute("ADVISE PLACEMENT ON fixes APPLY");
                const std::vector<std::string> cells = describe_reach(mix);
                if (!is_advised) rows.push_back(cells);
                for (std::size_t cell = 1; is_advised && cell < cells.size(); ++cell) {
                    rows[i][cell] += " → " + cells[cell];
                }
            }
        }
        for (const auto& row : rows) report.add(row);
    }

private:
    void open(sql::DatabaseOptions options) {
        session_.reset();
        session_.emplace(database_.emplace(path_, std::move(options)));
    }

    std::vector<QueryClass> all_classes() const {
        std::vector<QueryClass> classes = selective_;
        for (const auto& [name, query] :
             {std::pair("speed > 20", TrackQueries::ask("{}", "speed > 20")),
              {"mean speed by route",
               "SELECT route_id, avg(speed) FROM {} GROUP BY route_id ORDER BY 1"},
              {"a keyword",
               "SELECT count(*), max(speed) FROM {} WHERE has_keyword(trip_headsign, "
               "'inbound')"}}) {
            classes.push_back({name, std::vector<std::string>(queries_in_class, query)});
        }
        return classes;
    }

    /// After two runs, since a block enters the cache's upper tier on its second.
    double time(const std::string& query, std::string_view view) {
        const std::string sql = on(query, view);
        const sql::Result expected = session_->execute(on(query, "packed"));
        session_->execute(sql);
        const sql::Result found = session_->execute(sql);
        if (query.starts_with("SELECT *")
                ? !std::ranges::is_permutation(found.rows, expected.rows)
                : !std::ranges::equal(found.rows, expected.rows, are_alike)) {
            throw Error(ErrorCode::internal, "the local store's answer differs for {}", sql);
        }
        for (const auto& file :
             is_cold_ ? fs::directory_iterator(path_ / "views") : fs::directory_iterator()) {
            ::posix_fadvise(Descriptor(file, O_RDONLY).number(), 0, 0, POSIX_FADV_DONTNEED);
        }
        return time_of([&] { session_->execute(sql); });
    }

    double median(const QueryClass& own, std::string_view view) {
        Samples times;
        for (const std::string& query : own.queries) times.add(time(query, view));
        return times.median();
    }

    double mean(const QueryClass& own, std::string_view view, std::string_view words) {
        double sum = 0;
        for (const std::string& query : own.queries) {
            sum += static_cast<double>(tests::work_of(*session_, on(query, view), words));
        }
        return sum / static_cast<double>(own.queries.size());
    }

    std::vector<std::string> describe_reach(const QueryClass& mix) {
        const auto mean_time = [&](std::string_view view) {
            double sum = 0;
            for (const std::string& query : mix.queries) sum += time(query, view);
            return format_time(sum / static_cast<double>(mix.queries.size()));
        };
        return {mix.name,
                fmt::format("{:.1f}", mean(mix, "workers", "nodes")),
                fmt::format("{:.1f}", mean(mix, "workers", "parcels")),
                format_bytes(mean(mix, "workers", "bytes scanned")),
                format_bytes(mean(mix, "workers", "bytes shipped")),
                mean_time("workers"),
                mean_time("ceph")};
    }

    fs::path path_;
    tests::Workers workers_;
    const tests::CephCluster ceph_;
    std::optional<sql::Database> database_;
    std::optional<sql::Session> session_;
    std::vector<QueryClass> selective_;
    std::vector<QueryClass> recorded_;
    QueryClass small_;
    bool is_cold_ = false;
};

}  // namespace

void measure_stores(const Workloads& workloads, const fs::path& scratch) {
    load_tracks(workloads, scratch / "stores");
    const bool has_own_network = ::unshare(CLONE_NEWNET) == 0;
    if (has_own_network) run_words("ip link set lo up");
    Stores stores(scratch / "stores");
    stores.compare_with_local();
    stores.compare_bytes();
    stores.compare_with_memcached();
    if (has_own_network) {
        for (const char* cache : {"0", "256MB"}) stores.compare_on_shaped_links(cache);
    } else {
        std::puts("\nShaping the links needs a network namespace, which only root can make.");
    }
    stores.compare_placements({{15, 0, 0}, {0, 15, 0}, {5, 15, 5}});
}

}  // namespace vicinity::bench

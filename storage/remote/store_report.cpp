#include "storage/remote/store_report.h"

#include "core/base/interruption.h"
#include "storage/kernel/scan_functions.h"
#include "storage/remote/inventory.h"

namespace vicinity::storage {
namespace {

Value joined(const std::vector<std::string>& problems) {
    return problems.empty() ? Value() : Value(join(problems, "; "));
}

std::vector<std::string> unmet_targets(std::span<const RemoteRun> remote_runs,
                                       const Stores& stores) {
    std::vector<std::string> problems;
    for (const RemoteRun& remote_run : remote_runs) {
        const std::string cause = shortfall_of(remote_run.location, stores);
        if (!cause.empty()) problems.push_back(remote_run.view + " " + cause);
    }
    problems.erase(std::unique(problems.begin(), problems.end()), problems.end());
    return problems;
}

/// Tests whether the OSDs have our object class, by calling it on an object that does not exist. An
/// OSD looks for the method before it looks for the object.
std::string trouble_with_class(Node& pool, Cancellation& cancellation) {
    try {
        pool.run(scan_functions().front().name, {"none"}, {}, cancellation)->finish(cancellation);
    } catch (const Error& error) {
        if (is_interruption(error)) throw;
        if (error.code == ErrorCode::unsupported) {
            return error.message + ", so scans fetch their blocks";
        }
    }
    return "";
}

class StoreReport {
public:
    StoreReport(Store& store, Cancellation& cancellation)
        : store_(probed(store, cancellation)),
          inventory_(store, cancellation),
          bytes_(store.size()) {
        if (store.is_ceph() && inventory_.shards_on(0) != nullptr) {
            trouble_ = trouble_with_class(store.node(0), cancellation);
        }
    }

    void count(const RemoteRun& remote_run, const Run& manifest) {
        for (const Shard& shard : manifest.shards()) {
            const std::vector<std::size_t> replicas = inventory_.replicas_of(shard);
            for (const std::size_t node : replicas) {
                bytes_[node] += static_cast<std::int64_t>(shard.bytes);
            }
            if (replicas.empty()) {
                ++unreachable_[remote_run.view];
            } else if (replicas.size() <
                       store_.replica_nodes(shard, remote_run.location.redundancy).size()) {
                ++too_few_[remote_run.view];
            }
        }
    }

    void add_rows(std::vector<std::string> problems, std::vector<Row>& rows) const {
        for (const auto& [view, count] : unreachable_) {
            problems.push_back(fmt::format("{} has {} of its shards out of reach", view, count));
        }
        for (const auto& [view, count] : too_few_) {
            problems.push_back(
                fmt::format("{} has too few copies of {} of its shards", view, count));
        }
        if (!trouble_.empty()) problems.push_back(trouble_);
        for (std::size_t node = 0; const Store::Status& status : store_.statuses()) {
            const auto* held = inventory_.shards_on(node);
            rows.push_back({store_.name(), store_.is_ceph() ? "ceph" : "worker", status.url,
                            status.host.empty() ? Value() : status.host,
                            status.is_up() ? "ok" : "down", status.is_up() ? Value() : status.cause,
                            std::round(status.uptime() * 1e6) / 1e6,
                            held != nullptr ? Value(std::ssize(*held)) : Value(),
                            held != nullptr ? Value(bytes_[node]) : Value(), joined(problems)});
            ++node;
        }
    }

private:
    static Store& probed(Store& store, Cancellation& cancellation) {
        store.probe_all(cancellation);
        return store;
    }

    Store& store_;
    Inventory inventory_;
    std::string trouble_;
    std::vector<std::int64_t> bytes_;
    std::map<std::string, std::size_t> unreachable_;
    std::map<std::string, std::size_t> too_few_;
};

}  // namespace

std::vector<Column> store_columns() {
    using enum ColumnType;
    return {{"name", text},     {"kind", text},   {"url", text},    {"host", text},
            {"health", text},   {"cause", text},  {"uptime", real}, {"parcels", integer},
            {"bytes", integer}, {"problem", text}};
}

std::string shortfall_of(const StorageLocation& location, const Stores& stores) {
    if (location.store != 0) return stores.with_id(location.store).shortfall(location.redundancy);
    return location.redundancy.shortfall_on(std::array{uptime_from(0, 0)});
}

std::vector<Row> report_stores(Connection& connection, const std::filesystem::path& folder,
                               const Stores& stores, Cancellation& cancellation) {
    std::vector<Row> rows{{local_store, local_store, Null(), Null(), "ok"}};
    rows.front().resize(store_columns().size());
    rows.front().back() = joined(unmet_targets(read_remote_runs(connection, 0), stores));
    for (Store* store : stores.all()) {
        const std::vector<RemoteRun> remote_runs = read_remote_runs(connection, store->id());
        StoreReport report(*store, cancellation);
        for (const RemoteRun& remote_run : remote_runs) {
            try {
                if (remote_run.run != 0) {
                    report.count(remote_run,
                                 Run(run_file_in(folder, remote_run.run),
                                     {.id = remote_run.run, .bytes = remote_run.run_bytes}));
                }
            } catch (const Error& error) {
                if (error.code != ErrorCode::corrupt) throw;  // sys_views reports damage.
            }
        }
        report.add_rows(unmet_targets(remote_runs, stores), rows);
    }
    return rows;
}

}  // namespace vicinity::storage

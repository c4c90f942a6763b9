#pragma once

#include <set>

#include "core/system/thread_pool.h"
#include "storage/cache/shared_cache.h"
#include "storage/catalog/view_catalog.h"
#include "storage/catalog/workload.h"
#include "storage/remote/store.h"

namespace vicinity::storage {

/// What all connections share for the storage views of one database. Thread-safe.
class ViewRuntime {
public:
    /// `on_work` is called when a view needs background maintenance.
    ViewRuntime(DatabaseDirectory& directory, std::size_t cache_bytes,
                const std::vector<std::string>& memcached, bool given_offloads,
                std::function<void()> on_work)
        : cache(cache_bytes),
          shared_cache(memcached, cache),
          stores(*directory.connect(), directory.path()),
          offloads(given_offloads),
          directory_(directory),
          on_work_(std::move(on_work)) {}

    void request_work() const { on_work_(); }

    /// @throws Error `corrupt`
    std::shared_ptr<const Run> open(const RunRecord& record);

    /// Marks the run as damaged, so that scans try its view last, and asks for that view to be
    /// rebuilt.
    void report_damage(Serial run);

    /// Whether a read has found one of its runs damaged.
    bool is_damaged(const StorageView& view) const;

    /// Like `is_damaged`, but first checks that each run's file exists and has the right length.
    bool looks_damaged(const StorageView& view);

    /// Records whether some shard of the run is on no node that answers. Returns true if that is a
    /// change.
    bool set_out_of_reach(Serial run, bool is_so);
    bool is_out_of_reach(const StorageView& view) const;

    /// Whether a scan should try every other view first.
    bool is_suspect(const StorageView& view) const {
        return is_damaged(view) || is_out_of_reach(view);
    }

    /// Drops what is cached or recorded about runs that the catalog no longer names.
    void forget_dropped(Connection& connection);

    TieredCache cache;
    SharedCache shared_cache;
    ThreadPool pool;
    Workload workload;
    Stores stores;
    const bool offloads;  ///< Whether scans are sent to a store's nodes, or fetch their blocks.

private:
    DatabaseDirectory& directory_;
    std::function<void()> on_work_;
    mutable std::mutex mutex_;
    std::set<Serial> damaged_;
    std::set<Serial> out_of_reach_;
};

}  // namespace vicinity::storage

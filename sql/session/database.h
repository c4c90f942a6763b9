#pragma once

#include <condition_variable>
#include <filesystem>
#include <functional>
#include <thread>

#include "core/system/token.h"
#include "index/registry/indexes.h"
#include "planner/advisor/view_costs.h"
#include "sql/session/commit_queue.h"
#include "sql/session/key_ring.h"
#include "sql/tiles/tile_indexes.h"
#include "storage/maintenance/replica_repairer.h"

namespace vicinity::sql {

class ConnectionState;
struct SharedState;

struct DatabaseOptions {
    bool read_only = false;

    /// Told when background work fails. That loses nothing, and is tried again after the next
    /// write.
    std::function<void(const Error&)> on_background_error;

    /// For the blocks of storage views.
    std::size_t cache_bytes = std::size_t{256} << 20;

    /// None, one address for all the tiers, or one for each.
    std::vector<std::string> memcached;

    /// Whether scans are sent to the nodes of a store. If not, their blocks are fetched and read
    /// here.
    bool offloads = true;
};

/// An open database: its folder, its indexes and views, and a thread that keeps them current and on
/// disk. Thread-safe. Statements run in Sessions, which it must outlive.
class Database {
public:
    explicit Database(const std::filesystem::path& path, DatabaseOptions options = {});

    /// Stores the indexes that are only in memory, and rebuilds the views that were found damaged.
    ~Database();

    storage::DatabaseDirectory& directory() { return directory_; }
    index::Indexes& indexes() { return indexes_; }
    storage::ViewRuntime& view_runtime() { return view_runtime_; }
    storage::ReplicaRepairer& replica_repairer() { return replica_repairer_; }
    planner::ViewCosts& view_costs() { return view_costs_; }
    TileIndexes& tile_indexes() { return tile_indexes_; }
    CommitQueue& commits() { return commits_; }
    KeyRing& keys() { return keys_; }

    /// What a ConnectionState needs to open a connection to this database.
    SharedState shared_state();

    /// Differs after any write, and after a restart.
    std::string data_version() const { return fmt::format("{}-{}", instance_, writes_.load()); }

    /// Call it once a writing transaction has ended, and before that is reported to its caller.
    void note_write() {
        ++writes_;
        request_maintenance();
    }

    /// Asks for background work, after a write, a new index or damage.
    void request_maintenance();

    /// Does that work now, on this thread.
    void maintain();

private:
    void run_background();
    void maintain_indexes(ConnectionState& state, bool catches_up);

    /// Runs background work, opening the connection if need be, and reports a failure instead of
    /// throwing.
    void attempt(std::optional<ConnectionState>& state, const std::function<void()>& work);

    DatabaseOptions options_;
    storage::DatabaseDirectory directory_;
    storage::ViewRuntime view_runtime_;
    index::Indexes indexes_;
    planner::ViewCosts view_costs_;
    TileIndexes tile_indexes_;
    CommitQueue commits_;
    KeyRing keys_{directory_};
    const std::string instance_ = random_hex(12);
    std::atomic<std::uint64_t> writes_ = 0;
    std::mutex mutex_;
    std::condition_variable changed_;
    bool is_requested_ = false;
    std::atomic<bool> is_closing_ = false;
    storage::ReplicaRepairer replica_repairer_;
    std::thread background_;
};

}  // namespace vicinity::sql

// Replica repair. Rendezvous hashing says which nodes should hold each shard, its *targets*, so no
// catalog tracks replicas. A pass lists what the nodes do hold and mends the difference. It runs
// beside readers and writers, and these rules keep it from destroying or misjudging their data:
//
//   R1. A manifest's file is created before any of its shards, and outlives every transaction that
//       could read or commit it (E1 and E3 of storage/catalog/database_directory.h). So a shard is
//       garbage only if its run's manifest is not on disk, or is in the catalog and does not name
//       it.
//   R2. Only shards that this very database directory wrote are removed; see Store::owner.
//   R3. A surplus replica is removed only if every target has the shard, and the first target's
//       replica has just been read and verified. Any writer that was active while the nodes were
//       listed must have ended before the catalog is read, since it may have made replicas for a
//       setting that it had not committed.
//   R4. A run counts as out of reach only if the catalog named it before the nodes were listed. A
//       newer one would merely have been missed by the listing.
//   R5. A view that is out of reach is rebuilt only if its table has a view that is not, and every
//       node has either been listed or been given up.
//   R6. No surplus replica is removed while a transaction may be using an older version of a store,
//       which does not know the nodes that have been added. And a pass is dropped if its own
//       version was replaced before it read the catalog, which may then name shards on such nodes.
#pragma once

#include "storage/scan/view_runtime.h"

namespace vicinity::storage {

/// A thread that probes the stores' nodes each second, restores missing replicas, removes surplus
/// ones and garbage, and saves the nodes' uptimes. In a read-only database it only probes.
class ReplicaRepairer {
public:
    /// `on_error` is told of errors in the background. A node that is down is not one.
    ReplicaRepairer(DatabaseDirectory& directory, ViewRuntime& runtime,
                    std::function<void(const Error&)> on_error);

    /// Spends a few seconds at most on removing the shards that this process has dropped.
    ~ReplicaRepairer();

    /// Starts the thread, unless it is running. A database without stores has none.
    /// REQUIRES: the caller holds Stores::changing.
    void start();

    /// Runs a pass now, on this thread, after waiting for the current writer. Returns the views
    /// that have a shard with no replica, or with replicas only on nodes that are leaving. It does
    /// not judge the runs that are committed during the pass.
    /// REQUIRES: the store is not replaced meanwhile.
    std::set<std::string> repair(Store& store, Cancellation& cancellation);

private:
    /// What a pass depends on. Another pass is due when it changes.
    struct StoreState {
        std::vector<RemoteRun> remote_runs;
        std::uint64_t changes = 0;
        std::vector<bool> given_up;  // By node.

        bool operator==(const StoreState&) const = default;
    };

    /// What the last pass over a store saw, and when the next is due if nothing changes.
    struct PassRecord {
        StoreState state;
        Store::Clock::time_point next;
        bool has_left_garbage = false;  // Some shards are waiting for their manifest to go (R1).
    };

    class Pass;

    StoreState state_of(Store& store);
    void run();
    void tick(Cancellation& cancellation);
    void close();
    void save_uptimes();
    void attempt(const std::function<void()>& work);

    DatabaseDirectory& directory_;
    ViewRuntime& runtime_;
    std::function<void(const Error&)> on_error_;
    std::timed_mutex working_;  // Guards the next three.
    std::unique_ptr<Connection> connection_;
    std::map<Serial, PassRecord> last_passes_;
    Store::Clock::time_point next_save_;
    std::mutex mutex_;
    std::condition_variable closed_;
    std::atomic<bool> is_closing_ = false;
    std::thread thread_;
};

}  // namespace vicinity::storage

#pragma once

#include <set>

#include "storage/catalog/store_catalog.h"
#include "storage/remote/node.h"

namespace vicinity::storage {

/// A named group of nodes, and what is known of their health. A shard's nodes follow from its key
/// by rendezvous (highest random weight) hashing, so no catalog has to track its replicas, and
/// adding or removing a node moves only that node's share. Thread-safe.
class Store {
public:
    using Clock = Cancellation::Clock;

    struct Status : NodeRecord {
        bool is_up() const { return !down_since; }
        double uptime() const { return uptime_from(seconds_watched, seconds_down); }

        std::optional<Clock::time_point> down_since;
        Clock::time_point last_failure;
        std::string cause;
        NodeFacts facts;
        std::optional<Clock::time_point> last_probe;
        bool is_leaving = false;
    };

    /// `folder` is the database's. What `previous` knows of the same nodes' health carries over.
    Store(StoreRecord record, const std::filesystem::path& folder, const Store* previous = nullptr);

    Serial id() const { return record_.id; }
    const std::string& name() const { return record_.name; }
    bool is_ceph() const { return record_.nodes.front().url.starts_with(ceph_scheme); }

    /// The catalog's record, with the uptimes as measured up to now.
    StoreRecord record() const;

    /// Starts the name of each shard that this very directory has written. It differs in a copy of
    /// the directory, and only shards that start with it are ever removed. So a copy cannot harm
    /// the original.
    const std::string& owner() const { return owner_; }
    const std::string& prefix() const { return record_.prefix; }

    std::size_t size() const { return nodes_.size(); }
    Node& node(std::size_t index) const { return *nodes_[index]; }
    const std::string& url(std::size_t node) const { return record_.nodes[node].url; }
    std::vector<Status> statuses() const;

    /// Whether the node is down, and last failed at or after `since`.
    bool has_failed(std::size_t node, Clock::time_point since) const;

    /// Whether the node is being removed, or has been down for so long that others replace it.
    bool is_given_up(const Status& status) const;

    /// Every node, in the order that rendezvous hashing gives for the locator.
    std::vector<std::size_t> rank(const std::string& locator) const;

    /// The order in which to ask the nodes for the shard: one that is up on each host, then the
    /// others that are up, then those that are down.
    std::vector<std::size_t> order_for(const Shard& shard) const;

    /// The nodes that should have a replica. A node that is down counts until it is given up.
    std::vector<std::size_t> replica_nodes(const Shard& shard, Redundancy redundancy) const;

    /// Why the hosts that are up cannot give that redundancy; empty if they can.
    std::string shortfall(Redundancy redundancy) const;

    /// Writes as many of the wanted replicas as it can.
    /// @throws Error `unavailable` if it can write none.
    void put(const Shard& shard, std::string_view bytes, Redundancy redundancy,
             Cancellation& cancellation);

    /// Reads the extent from the first replica for which `verify` does not throw.
    /// @throws Error as ReplicaFailover does.
    std::string get(const Shard& shard, Extent extent,
                    const std::function<void(std::string_view)>& verify,
                    Cancellation& cancellation);

    /// Asks each node how it is, and counts the time since its last probe towards its uptime.
    void probe_all(Cancellation& cancellation);

    void note_success(std::size_t node);
    void note_failure(std::size_t node, const Error& error);
    void note_damage(std::size_t node, const Shard& shard, bool is_damaged);
    bool is_damaged(std::size_t node, const Shard& shard) const;

    /// A node that is leaving is given no new replicas, and repair moves its others away.
    void set_leaving(std::size_t node, bool is_leaving);

    /// No storage view can be put in a store that is closed. Those that are in it work as before.
    void set_closed(bool is_closed) { is_closed_ = is_closed; }
    bool is_closed() const { return is_closed_; }

    /// A counter that rises whenever replicas may have become missing or misplaced.
    std::uint64_t changes() const { return changes_; }
    void note_change() { ++changes_; }

private:
    void probe(std::size_t node, Cancellation& cancellation);
    std::vector<std::size_t> order_by(const Shard& shard,
                                      const std::function<bool(const Status&)>& counts,
                                      std::size_t& counted) const;
    std::size_t replica_count(std::span<const std::size_t> order, Redundancy redundancy) const;

    const StoreRecord record_;
    const std::string owner_;
    std::vector<std::unique_ptr<Node>> nodes_;
    std::atomic<std::uint64_t> changes_ = 0;
    std::atomic<bool> is_closed_ = false;
    mutable std::mutex mutex_;
    std::vector<Status> statuses_;
    std::set<std::pair<std::size_t, std::string>> damaged_;
};

/// A database's stores. A Store's nodes and settings are fixed, so a change replaces it with a new
/// version (read-copy-update). A Store that is given out stays valid while the caller holds a
/// Lease that it took earlier, as every transaction does. Thread-safe.
class Stores {
public:
    Stores(Connection& connection, const std::filesystem::path& folder);

    /// @throws Error `corrupt`
    Store& with_id(Serial id) const;

    /// Null for the local one.
    /// @throws Error `not_found`, or `busy` if it is closed.
    Store* named(std::string_view name) const;

    /// In order of name.
    std::vector<Store*> all() const;

    /// Makes `next` the version of the store with that id, or forgets the store if it is null.
    /// REQUIRES: the caller holds `changing` and the write lock, and has committed the same change.
    void publish(Serial id, std::shared_ptr<Store> next, DatabaseDirectory& directory);

    /// Whether some transaction may still be using a version that has been replaced.
    bool has_old_versions() const;

    /// Is held from the start of a change to its end, so that there is one at a time.
    std::timed_mutex changing;

private:
    mutable std::mutex mutex_;
    std::vector<std::shared_ptr<Store>> current_;
    std::vector<std::weak_ptr<Store>> replaced_;
};

}  // namespace vicinity::storage

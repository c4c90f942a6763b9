#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "storage/catalog/database_directory.h"
#include "storage/catalog/key_catalog.h"

namespace vicinity::sql {

/// An access key, which its running requests share.
struct Key {
    explicit Key(storage::KeyRecord stored) : record(std::move(stored)) {}

    const storage::KeyRecord record;
    std::atomic<bool> is_dropped = false;

    /// The DROP KEY statements that wait for the write lock, which the key's writes then give up.
    mutable std::atomic<int> pending_drops = 0;

    /// Taken before the write lock, so that another caller waits for only one of the key's writes.
    mutable std::timed_mutex write_turn;
};

/// The committed keys, held in memory so that a request is identified without a query. Thread-safe.
class KeyRing {
public:
    explicit KeyRing(storage::DatabaseDirectory& directory) : directory_(directory) {}

    /// Null if no key has that secret.
    std::shared_ptr<const Key> find(std::string_view secret);

    /// Counts in Key::pending_drops of the key with that name, if there is one, while the result
    /// lives.
    std::shared_ptr<const void> announce_drop(std::string_view name);

    /// Call it once a transaction that may have changed the keys has committed, and before that is
    /// reported to its caller. If the catalog cannot be read, every key counts as dropped until a
    /// later `find` can read it.
    void refresh() noexcept;

private:
    void load();

    storage::DatabaseDirectory& directory_;
    std::mutex mutex_;
    std::unordered_map<std::string, std::shared_ptr<Key>> by_hash_;
    bool is_loaded_ = false;
};

}  // namespace vicinity::sql

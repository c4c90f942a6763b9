#include "sql/session/key_ring.h"

#include "sql/access/key_secret.h"

namespace vicinity::sql {

// The time of the look-up depends only on the hash, which tells nothing of any secret.
std::shared_ptr<const Key> KeyRing::find(std::string_view secret) {
    const std::string hash = hash_of_secret(secret);
    const std::scoped_lock lock(mutex_);
    if (!is_loaded_) load();
    const auto found = by_hash_.find(hash);
    return found == by_hash_.end() ? nullptr : found->second;
}

std::shared_ptr<const void> KeyRing::announce_drop(std::string_view name) {
    const std::scoped_lock lock(mutex_);
    for (const auto& entry : by_hash_) {
        const std::shared_ptr<const Key> key = entry.second;
        if (!equal_ignoring_case(key->record.name, name)) continue;
        ++key->pending_drops;
        return {key.get(), [key](const void* /*same*/) { --key->pending_drops; }};
    }
    return nullptr;
}

void KeyRing::refresh() noexcept {
    const MemoryBudget::Scope uncharged(nullptr);
    const std::scoped_lock lock(mutex_);
    try {
        load();
    } catch (...) {
        for (const auto& [hash, key] : by_hash_) key->is_dropped = true;
        by_hash_.clear();
        is_loaded_ = false;
    }
}

/// A key never changes, so one that is still there keeps its object.
void KeyRing::load() {
    const auto connection = directory_.connect();
    decltype(by_hash_) present;
    for (const storage::KeyRecord& record : storage::KeyCatalog(*connection).all()) {
        const auto known = by_hash_.find(record.hash);
        present[record.hash] =
            known != by_hash_.end() ? known->second : std::make_shared<Key>(record);
    }
    for (const auto& [hash, key] : by_hash_) key->is_dropped = !present.contains(hash);
    by_hash_ = std::move(present);
    is_loaded_ = true;
}

}  // namespace vicinity::sql

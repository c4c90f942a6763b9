#include "server/api/key_tenants.h"

#include "sql/access/key_secret.h"

namespace vicinity::server {

// It gets a quarter of the memory, as it would of the threads if it were the only busy key.
KeyTenant::KeyTenant(std::shared_ptr<const sql::Key> own_key, MemoryPool* server_memory)
    : key(std::move(own_key)),
      memory(server_memory != nullptr ? server_memory->max_bytes / 4 : 0, server_memory) {}

void KeyTenant::count_request() {
    const auto& rate = key->record.rate;
    if (!rate) return;
    const std::scoped_lock lock(mutex_);
    const auto now = Clock::now();
    const std::chrono::duration<double> passed = now - std::exchange(last_, now);
    owed_ = std::max(0.0, owed_ - passed.count() * *rate);
    if (owed_ + 1 > std::max(*rate, 1.0)) {
        throw Error(ErrorCode::busy, "the key {} is over its rate of {} requests a second",
                    key->record.name, *rate)
            .with_hint("try again shortly");
    }
    ++owed_;
}

std::shared_ptr<KeyTenant> KeyTenants::find(std::string_view secret) {
    auto key = secret.starts_with(sql::secret_prefix) ? keys_.find(secret) : nullptr;
    if (!key) return nullptr;
    const std::scoped_lock lock(mutex_);
    if (const auto known = tenants_.find(key.get()); known != tenants_.end()) return known->second;
    std::erase_if(tenants_, [](const auto& entry) { return entry.first->is_dropped.load(); });
    const auto tenant = std::make_shared<KeyTenant>(std::move(key), server_memory_);
    return tenants_[tenant->key.get()] = tenant;
}

}  // namespace vicinity::server

#pragma once

#include <map>

#include "server/http/http.h"
#include "sql/session/key_ring.h"

namespace vicinity::server {

/// An access key, with its share of the server. Thread-safe.
class KeyTenant final : public Tenant {
public:
    /// `server_memory` may be null.
    KeyTenant(std::shared_ptr<const sql::Key> own_key, MemoryPool* server_memory);

    /// Holds the key to its rate, with a token bucket that has room for one second's requests.
    /// @throws Error `busy` if the request is one too many.
    void count_request();

    const std::shared_ptr<const sql::Key> key;
    MemoryPool memory;

private:
    using Clock = std::chrono::steady_clock;

    std::mutex mutex_;
    double owed_ = 0;  // The requests that the rate had not made up for at `last_`.
    Clock::time_point last_;
};

/// Null unless the request came with a key.
inline KeyTenant* key_tenant_of(const ServerRequest& request) {
    return dynamic_cast<KeyTenant*>(request.tenant.get());
}

/// The tenant of each key that has been used. Thread-safe.
class KeyTenants {
public:
    KeyTenants(sql::KeyRing& keys, MemoryPool* server_memory)
        : keys_(keys), server_memory_(server_memory) {}

    /// Null if no key has that secret.
    std::shared_ptr<KeyTenant> find(std::string_view secret);

private:
    sql::KeyRing& keys_;
    MemoryPool* server_memory_;
    std::mutex mutex_;
    std::map<const sql::Key*, std::shared_ptr<KeyTenant>> tenants_;
};

}  // namespace vicinity::server

#pragma once

#include <atomic>
#include <chrono>
#include <deque>
#include <mutex>
#include <unordered_set>

#include "server/http/date_cache.h"
#include "server/http/http_server.h"

namespace vicinity::server {

class HttpConnection;

/// Whether a tenant that has `used` of some resource may have more, of which `free` is left.
///
/// This is a dynamic threshold (Choudhury and Hahne, "Dynamic Queue Length Thresholds for
/// Shared-Memory Packet Switches"). One busy tenant gets a quarter of the whole, and n of them get
/// 1/(n + 3) each, so they leave room for a newcomer. The factor is a free choice.
inline bool is_within_share(std::size_t used, std::size_t free) {
    return 3 * used < free;
}

/// Admission control: the limits and the request queue that a server's connections share.
/// Thread-safe.
///
/// Invariant: no waiting request may start. Only the end of a request can change that, and its
/// thread then takes, of those that may, the oldest whose caller has the fewest running. That uses
/// the freed thread, so the thresholds are as before, and any other tenant is still over its own.
struct Admission {
    using Clock = std::chrono::steady_clock;

    Admission(Handler& given_handler, HttpLimits given_limits);

    /// Answers the connection's request on this thread, unless too many are running; then a thread
    /// that finishes takes it up.
    void admit(const std::shared_ptr<HttpConnection>& connection);

    bool has_spare_threads();

    /// Whether the caller's request is the only one that is running.
    bool has_one_request();

    Handler& handler;
    const HttpLimits limits;
    const Clock::duration idle_timeout;
    const std::size_t max_connections;
    std::atomic<bool> is_stopping = false;
    std::atomic<std::size_t> connections = 0;  ///< Those that have been let in.
    /// The total size of the large request bodies that are held in memory.
    std::atomic<std::size_t> held_bytes = 0;
    DateCache date;

    std::mutex mutex;  ///< Guards the rest.
    std::unordered_set<HttpConnection*> open_connections;
    std::size_t running = 0;
    std::deque<std::shared_ptr<HttpConnection>> waiting;

private:
    bool may_start(const Tenant* tenant) const;
    bool may_wait(const Tenant* tenant) const;

    /// Takes the request that is to start next out of the queue; null if none may.
    std::shared_ptr<HttpConnection> take_next();

    /// Stands for all the callers that are no tenant, in counts. It has no threshold.
    Tenant unlimited_;
    Tenant& account_of(Tenant* tenant) { return tenant != nullptr ? *tenant : unlimited_; }
};

}  // namespace vicinity::server

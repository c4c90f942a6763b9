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

/// Admission control: the limits and the request queue that a server's connections share.
/// Thread-safe.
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
};

}  // namespace vicinity::server

#pragma once

#include <algorithm>
#include <chrono>

namespace vicinity::server {

/// Adaptive busy polling: a short wait that keeps its core, for as long as that pays off. Waking a
/// sleeping core can take as long as a nearest search, most of all on a virtual machine, so this
/// helps a nearby client that sends one request straight after another. Not thread-safe.
class BusyPoll {
public:
    /// Enough for a client on the same machine to wake, read an answer and ask again.
    static constexpr std::chrono::microseconds max_wait{100};

    /// The most waits that are skipped after one that fails. So a client that is far away, slow or
    /// on the same core wastes under a microsecond for each request.
    static constexpr int max_backoff = 128;

    /// Returns whether `is_ready` came true. If it did not, the caller should sleep.
    bool until(const auto& is_ready) {
        if (skips_left_ > 0) {
            --skips_left_;
            return false;
        }
        const auto deadline = std::chrono::steady_clock::now() + max_wait;
        while (!is_ready()) {
            if (std::chrono::steady_clock::now() < deadline) continue;
            skips_left_ = backoff_;
            backoff_ = std::min(2 * backoff_, max_backoff);
            return false;
        }
        backoff_ = 1;
        return true;
    }

private:
    int skips_left_ = 1;  // Many connections carry only one request.
    int backoff_ = max_backoff;
};

}  // namespace vicinity::server

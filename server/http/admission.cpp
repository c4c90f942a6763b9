#include "server/http/admission.h"

#include <sys/resource.h>

#include "server/http/connection.h"

namespace vicinity::server {
namespace {

/// Raises the limit on file descriptors to its maximum, and returns how many of them connections
/// may use. Half is a free choice. The rest serve the database's files and the refusal of excess
/// clients.
std::size_t room_for_connections() {
    rlimit files{};
    ::getrlimit(RLIMIT_NOFILE, &files);
    if (const rlimit raised{files.rlim_max, files.rlim_max};
        ::setrlimit(RLIMIT_NOFILE, &raised) == 0) {
        files = raised;
    }
    return files.rlim_cur / 2;
}

}  // namespace

Admission::Admission(Handler& given_handler, HttpLimits given_limits)
    : handler(given_handler),
      limits(given_limits),
      idle_timeout(std::chrono::duration_cast<Clock::duration>(
          std::chrono::duration<double>(limits.idle_timeout))),
      max_connections(std::min(limits.connections, room_for_connections())) {}

void Admission::admit(const std::shared_ptr<HttpConnection>& connection) {
    std::unique_lock lock(mutex);
    if (running == limits.running && waiting.size() >= limits.waiting) {
        lock.unlock();
        return connection->refuse(Error(ErrorCode::busy, "the server has too many requests waiting")
                                      .with_hint("try again; --max-waiting sets how many may"));
    }
    waiting.push_back(connection);
    if (running == limits.running) return;
    for (++running; !waiting.empty(); lock.lock()) {
        const std::shared_ptr<HttpConnection> next = std::move(waiting.front());
        waiting.pop_front();
        lock.unlock();
        next->answer();
    }
    --running;
}

bool Admission::has_spare_threads() {
    const std::scoped_lock lock(mutex);
    return waiting.empty() && 2 * running <= limits.running;
}

bool Admission::has_one_request() {
    const std::scoped_lock lock(mutex);
    return running == 1;
}

}  // namespace vicinity::server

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

bool Admission::may_start(const Tenant* tenant) const {
    return is_within_share(tenant != nullptr ? tenant->running : 0, limits.running - running);
}

bool Admission::may_wait(const Tenant* tenant) const {
    return is_within_share(tenant != nullptr ? tenant->waiting : 0,
                           limits.waiting - waiting.size());
}

void Admission::admit(const std::shared_ptr<HttpConnection>& connection) {
    std::unique_lock lock(mutex);
    if (Tenant* tenant = connection->tenant().get(); !may_start(tenant)) {
        if (may_wait(tenant)) {
            ++account_of(tenant).waiting;
            return waiting.push_back(connection);
        }
        lock.unlock();
        return connection->refuse(Error(ErrorCode::busy, "{} has too many requests waiting",
                                        tenant != nullptr ? "this key" : "the server")
                                      .with_hint("try again; --max-waiting sets how many may"));
    }
    for (auto next = connection; next;) {
        const std::shared_ptr<Tenant> tenant = next->tenant();
        Tenant& account = account_of(tenant.get());
        ++running;
        ++account.running;
        lock.unlock();
        std::exchange(next, nullptr)->answer();  // A connection's destructor takes the lock.
        lock.lock();
        --running;
        --account.running;
        next = take_next();
    }
}

std::shared_ptr<HttpConnection> Admission::take_next() {
    auto best = waiting.end();
    std::size_t fewest = SIZE_MAX;
    for (auto one = waiting.begin(); one != waiting.end() && fewest > 0; ++one) {
        Tenant* tenant = (*one)->tenant().get();
        if (may_start(tenant) && account_of(tenant).running < fewest) {
            best = one;
            fewest = account_of(tenant).running;
        }
        if (unlimited_.waiting == waiting.size()) break;  // They are all alike.
    }
    if (best == waiting.end()) return nullptr;
    std::shared_ptr<HttpConnection> next = std::move(*best);
    waiting.erase(best);
    --account_of(next->tenant().get()).waiting;
    return next;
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

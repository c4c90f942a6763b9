#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <string>
#include <thread>

#include "core/base/cancellation.h"

namespace vicinity::index {

/// Builds, on a thread of its own, the indexes that only make searches faster, so that no query
/// waits for one. A job that fails is dropped. Thread-safe.
class BackgroundQueue {
public:
    using Job = std::function<void(Cancellation&)>;

    /// Cancels the running job, and drops the others.
    ~BackgroundQueue();

    /// Queues the job that `prepare` returns, unless the queue is full or has a job for the same
    /// owner and key. A later search will then ask again.
    void post(const void* owner, std::string_view key, const std::function<Job()>& prepare);

    /// Returns once every queued job has finished or failed.
    void wait();

private:
    struct Entry {
        const void* owner;
        std::string key;
        Job job;
    };

    void run();

    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Entry> entries_;  // The first is the one that is running.
    std::atomic<bool> is_stopping_ = false;
    std::thread thread_;  // Started by the first job.
};

}  // namespace vicinity::index

#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

#include "core/base/cancellation.h"

namespace vicinity {

/// Helper threads for parallel loops. The calling thread works too, so a loop makes progress even
/// when every helper is busy. Helpers start on first use, and charge their memory to the caller's
/// MemoryBudget. Thread-safe.
class ThreadPool {
public:
    /// Counting the caller, there is one thread for each core.
    ThreadPool() : helpers_(std::max(std::thread::hardware_concurrency(), 1U) - 1) {}
    ~ThreadPool();

    /// The number of threads that can work on one loop, including the caller.
    std::size_t width() const { return helpers_ + 1; }

    /// Calls `task` with each index below `count`, on this thread and on any free helpers. If a
    /// task throws, the rest may be skipped, and the first exception is rethrown once none is
    /// running.
    void for_each(std::size_t count, const std::function<void(std::size_t)>& task);

    using CancellableTask = std::function<void(std::size_t, Cancellation&)>;

    /// The same for work that can be cancelled. A Cancellation belongs to one thread, so each task
    /// is given that of the thread it runs on. The caller's is checked before each of its tasks,
    /// and while it waits for the helpers. A helper's throws once anything else in the loop has.
    void for_each(std::size_t count, Cancellation& cancellation, const CancellableTask& task);

private:
    struct Job;

    void run(Job& job, Cancellation& cancellation);
    void help();

    const std::size_t helpers_;
    std::mutex mutex_;
    std::condition_variable job_posted_;
    std::condition_variable helper_finished_;
    std::list<Job*> jobs_;
    std::vector<std::thread> threads_;
    bool is_stopping_ = false;
};

}  // namespace vicinity

#pragma once

#include <condition_variable>
#include <deque>
#include <thread>

#include "index/snapped/target_index.h"

namespace vicinity::index {

/// Builds target indexes on a thread of its own, so that no query waits for one. Thread-safe.
class TargetIndexBuilder {
public:
    /// The rows of a base that hold one keyword, on one network.
    struct Subject {
        std::shared_ptr<const SnappedRows> rows;
        std::shared_ptr<const ContractionHierarchy> hierarchy;
        /// The keyword's key, or empty for all the rows of the base.
        std::string_view keyword;
        /// Ignored if `keyword` is empty.
        std::span<const Slot> slots;
        Direction direction = Direction::forward;
    };

    ~TargetIndexBuilder();

    /// The target index if it is ready. Otherwise returns null and queues a build, unless the queue
    /// is full. Once the cache has had to evict, only some misses queue one.
    std::shared_ptr<const TargetIndex> find(const Subject& subject);

    /// Returns once every queued build has finished or failed.
    void wait();

private:
    struct Job {
        // Its `keyword` and `slots` may dangle. `key` and `slots` below own copies.
        Subject subject;
        std::string key;
        std::vector<Slot> slots;
    };

    void run();

    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Job> jobs_;  // The first is the one being built.
    bool is_stopping_ = false;
    std::thread thread_;  // Started by the first job.
};

}  // namespace vicinity::index

#pragma once

#include "core/system/thread_pool.h"

namespace vicinity {

/// The threads that a long computation may use, and the means to stop it.
struct Parallel {
    /// As ThreadPool::for_each, for tasks that are short enough not to be stopped once begun.
    void for_each(std::size_t count, const std::function<void(std::size_t)>& task) const {
        pool.for_each(count, cancellation, [&](std::size_t i, Cancellation& /*own*/) { task(i); });
    }

    /// Calls `step(i, cancellation)` for steps too small, as a rule, to be tasks of their own. It
    /// takes them in runs, and reports them as the progress of the current stage.
    void for_each_of_many(std::size_t count, const auto& step, std::size_t run = 4096) const {
        const auto take_run = [&](std::size_t task, Cancellation& own) {
            own.advance(task * run, count);
            for (std::size_t i = task * run; i < std::min(count, (task + 1) * run); ++i) {
                step(i, own);
            }
        };
        pool.for_each((count + run - 1) / run, cancellation, take_run);
    }

    ThreadPool& pool;
    Cancellation& cancellation;
};

}  // namespace vicinity

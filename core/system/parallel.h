#pragma once

#include "core/base/cancellation.h"
#include "core/system/thread_pool.h"

namespace vicinity {

/// The threads that a long computation may use, and the means to stop it.
struct Parallel {
    /// As ThreadPool::for_each. A Cancellation belongs to one thread, so only the calling one
    /// checks it, before each task that it takes.
    void for_each(std::size_t count, const std::function<void(std::size_t)>& task) const {
        const std::thread::id caller = std::this_thread::get_id();
        pool.for_each(count, [&](std::size_t i) {
            if (std::this_thread::get_id() == caller) cancellation.check();
            task(i);
        });
    }

    /// The same for steps too small to be tasks of their own. It takes them in runs, and reports
    /// them as the progress of the current stage.
    void for_each_of_many(std::size_t count, const auto& step, std::size_t run = 4096) const {
        const std::thread::id caller = std::this_thread::get_id();
        for_each((count + run - 1) / run, [&](std::size_t task) {
            if (std::this_thread::get_id() == caller) cancellation.advance(task * run, count);
            for (std::size_t i = task * run; i < std::min(count, (task + 1) * run); ++i) step(i);
        });
    }

    ThreadPool& pool;
    Cancellation& cancellation;
};

}  // namespace vicinity

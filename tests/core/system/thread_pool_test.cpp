#include "core/system/thread_pool.h"

#include <gtest/gtest.h>

#include <atomic>

#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

/// Only a Cancellation that throws ends this.
void work_for_ever(Cancellation& cancellation) {
    for (;;) cancellation.poll();
}

TEST(ThreadPools, CancellingStopsAHelperAfterTheCallersOwnTasksAreDone) {
    ThreadPool pool;
    if (pool.width() == 1) GTEST_SKIP() << "there is no helper with one core";
    std::atomic<bool> helper_has_begun = false;
    bool caller_is_done = false;
    Cancellation cancellation([&caller_is_done] {
        if (caller_is_done) throw Error(ErrorCode::busy, "the caller's own error");
        return false;
    });
    const auto task = [&](std::size_t /*index*/, Cancellation& own) {
        if (&own != &cancellation) {
            helper_has_begun = true;
            work_for_ever(own);
        }
        while (!helper_has_begun) std::this_thread::yield();
        caller_is_done = true;
    };
    EXPECT_EQ(error_of([&] { pool.for_each(pool.width(), cancellation, task); }).message,
              "the caller's own error");
}

TEST(ThreadPools, TheCallersDeadlineStopsEveryTask) {
    ThreadPool pool;
    Cancellation cancellation;
    cancellation.allow(Cancellation::Seconds(0.02));
    const auto task = [](std::size_t /*index*/, Cancellation& own) { work_for_ever(own); };
    EXPECT_EQ(error_of([&] { pool.for_each(100, cancellation, task); }).message,
              "the statement passed its time limit of 0.02 s");
}

}  // namespace
}  // namespace vicinity::tests

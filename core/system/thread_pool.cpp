#include "core/system/thread_pool.h"

#include <atomic>

#include "core/base/memory_budget.h"

namespace vicinity {

struct ThreadPool::Job {
    void work(Cancellation& cancellation) noexcept {
        attempt([&] {
            for (std::size_t i = next++; i < count; i = next++) {
                if (is_cancellable) cancellation.check();
                task(i, cancellation);
            }
        });
    }

    void attempt(const auto& step) noexcept {
        try {
            step();
        } catch (...) {
            next = count;
            if (!has_failed.exchange(true)) failure = std::current_exception();
        }
    }

    const std::size_t count;
    const CancellableTask task;
    const bool is_cancellable;
    MemoryBudget* const budget = MemoryBudget::current();
    std::atomic<std::size_t> next = 0;
    std::atomic<bool> has_failed = false;
    std::exception_ptr failure;
    std::size_t helping = 0;  // Under the pool's mutex.
};

ThreadPool::~ThreadPool() {
    {
        const std::scoped_lock lock(mutex_);
        is_stopping_ = true;
    }
    job_posted_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::for_each(std::size_t count, const std::function<void(std::size_t)>& task) {
    if (count == 1) return task(0);
    Job job{count, [&task](std::size_t i, Cancellation& /*unused*/) { task(i); }, false};
    Cancellation never;
    run(job, never);
}

void ThreadPool::for_each(std::size_t count, Cancellation& cancellation,
                          const CancellableTask& task) {
    if (count == 1) {
        cancellation.check();
        return task(0, cancellation);
    }
    Job job{count, task, true};
    run(job, cancellation);
}

void ThreadPool::run(Job& job, Cancellation& cancellation) {
    constexpr std::chrono::milliseconds between_checks{10};  // A free choice.
    std::unique_lock lock(mutex_);
    while (threads_.size() < std::min(helpers_, job.count)) {
        threads_.emplace_back([this] { help(); });
    }
    jobs_.push_back(&job);
    lock.unlock();
    job_posted_.notify_all();
    job.work(cancellation);
    lock.lock();
    jobs_.remove(&job);
    while (!helper_finished_.wait_for(lock, between_checks, [&job] { return job.helping == 0; })) {
        lock.unlock();
        if (job.is_cancellable) job.attempt([&cancellation] { cancellation.check(); });
        lock.lock();
    }
    if (job.failure) std::rethrow_exception(job.failure);
}

void ThreadPool::help() {
    for (std::unique_lock lock(mutex_);;) {
        job_posted_.wait(lock, [this] { return is_stopping_ || !jobs_.empty(); });
        if (is_stopping_) return;
        Job* job = jobs_.front();
        ++job->helping;
        lock.unlock();
        {
            const MemoryBudget::Scope charged(job->budget);
            Cancellation own([job] { return job->has_failed.load(); });
            job->work(own);
        }
        lock.lock();
        jobs_.remove(job);
        if (--job->helping == 0) helper_finished_.notify_all();
    }
}

}  // namespace vicinity

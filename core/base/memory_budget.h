// Counts and limits the memory of each request, whether our code, SQLite or GEOS allocates it.
//
// `operator new` (see allocator.cpp) and SQLite's allocator both call MemoryBudget::allocate, which
// charges the budget that a Scope has bound to the calling thread. A budget has a limit of its own,
// and all budgets share the limit of a MemoryPool.
//
// Much code cannot survive a failed allocation, such as a destructor or an update of a shared
// structure. So the limits are enforced in three steps:
//
// 1. A small allocation (under 256 KiB) succeeds even beyond the limit. The budget records the
//    excess, and the request's next Cancellation::check throws.
// 2. A large allocation fails at once if it would exceed the limit.
// 3. If a request gets 32 MiB beyond the limit without checking, one small allocation fails.
//
// No allocation is refused while an exception is unwinding the stack, or inside a Reservation.
//
// The count is approximate. Each thread reports in batches, and a block is credited to the budget
// of the thread that frees it, which need not be the one that allocated it.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/base/error.h"

namespace vicinity {

/// The limit on the memory of all running requests together, and their total. Thread-safe.
struct MemoryPool {
    explicit MemoryPool(std::size_t bytes, MemoryPool* within = nullptr)
        : max_bytes(bytes), parent(within) {}

    void add(std::int64_t bytes) {
        for (MemoryPool* pool = this; pool != nullptr; pool = pool->parent) pool->used += bytes;
    }

    const std::size_t max_bytes;  ///< Zero means no limit.

    /// If not null, this pool is for some of that one's requests, which both limits then bind.
    MemoryPool* const parent;
    std::atomic<std::int64_t> used = 0;
};

/// The memory of one request: the bytes that its threads have allocated, less those that they have
/// freed. Several threads may be bound to it at once.
class MemoryBudget {
public:
    /// The pool may be null. Nothing is enforced until `allow` is called.
    explicit MemoryBudget(MemoryPool* pool) : pool_(pool) {}
    ~MemoryBudget();
    MemoryBudget(const MemoryBudget&) = delete;
    MemoryBudget& operator=(const MemoryBudget&) = delete;

    /// Starts to enforce a limit of this many bytes, and the pool's limit. Zero enforces only the
    /// pool's. Call it before other threads are bound to the budget.
    void allow(std::size_t bytes);

    /// The error for the limit that was exceeded, if one was. Report this in preference to whatever
    /// SQLite or GEOS made of the failed allocation.
    std::optional<Error> refusal() const;

    /// Binds a budget to this thread while it lives, and then restores the previous one. With null
    /// nothing is charged, which suits building a structure that all requests share.
    class Scope {
    public:
        explicit Scope(MemoryBudget* budget);
        ~Scope();
        Scope(const Scope&) = delete;
        Scope& operator=(const Scope&) = delete;

    private:
        MemoryBudget* outer_;
    };

    /// A reservation for code in which no allocation may fail. It first tests that `bytes` more
    /// would fit, unless that is a small allocation. Then, while it lives, this thread's
    /// allocations are counted but never refused.
    class Reservation {
    public:
        /// @throws Error as `check` does, if that much more would not fit.
        explicit Reservation(std::size_t bytes);
        ~Reservation();
        Reservation(const Reservation&) = delete;
        Reservation& operator=(const Reservation&) = delete;
    };

    // The static functions act on this thread's budget. Without one, nothing is counted.

    static MemoryBudget* current();

    /// @throws Error `too_large` if the request alone exceeds a limit, or `busy` if it exceeds the
    /// pool's only together with other requests.
    static void check();

    /// Stops enforcing the limits until the next `allow`. Counting continues.
    static void lift();

    /// Credits the budget with memory that now belongs to a cache, which has its own limit. A
    /// negative amount charges it for memory that the cache is about to free on this thread.
    static void transfer_to_cache(std::int64_t bytes);

    /// Like malloc, realloc and free. A refused allocation returns null.
    static void* allocate(std::size_t bytes);
    static void* reallocate(void* block, std::size_t bytes);
    static void release(void* block);

private:
    enum class Status { fits, over_own_limit, over_pool_limit_alone, pool_exhausted };

    /// Adds to this thread's unreported bytes, and passes them to `add` once they make a batch.
    static void record(std::int64_t bytes);

    /// Updates the totals of the budget and the pool, and notes whether a limit is exceeded.
    void add(std::int64_t bytes);

    /// What the status would be if the request held `extra_bytes` more.
    Status status_after(std::int64_t extra_bytes) const;

    /// Whether an allocation of this size may go ahead.
    bool admits(std::size_t bytes);

    MemoryPool* const pool_;
    std::size_t max_bytes_ = 0;
    std::atomic<bool> is_enforced_ = false;
    std::atomic<std::int64_t> used_ = 0;
    std::atomic<Status> status_ = Status::fits;  ///< Never returns to `fits`.
    std::atomic<bool> is_far_over_ = false;
    std::atomic<bool> has_refused_small_ = false;
    std::atomic<bool> was_large_ = false;
};

}  // namespace vicinity

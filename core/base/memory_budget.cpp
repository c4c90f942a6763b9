#include "core/base/memory_budget.h"

#include <malloc.h>

#include <algorithm>
#include <cstdlib>

#include "core/base/assert.h"

namespace vicinity {
namespace {

/// A thread reports to its budget only once its count has moved by this much, so that most
/// allocations write to nothing shared. It also divides small allocations from large ones. A larger
/// batch contends less, and counts less exactly. This and the next two are free choices.
constexpr std::int64_t batch_bytes = 256 << 10;

/// How far small allocations may take a request beyond its limit before one is refused. It leaves
/// room to reach the next check.
constexpr std::int64_t grace_bytes = 32 << 20;

/// A request that holds less than this is exempt from the pool's limit, so that ordinary queries
/// still run while large ones fill the pool.
constexpr std::int64_t small_request_bytes = 16 << 20;

struct ThreadState {
    MemoryBudget* budget = nullptr;
    std::int64_t unreported = 0;
    int reservations = 0;  ///< The number of live Reservation objects.
};

// This has to be global, because `operator new` takes no context.
// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables)
constinit thread_local ThreadState thread_state;

std::int64_t size_of(void* block) {
    return static_cast<std::int64_t>(::malloc_usable_size(block));
}

}  // namespace

MemoryBudget::~MemoryBudget() {
    if (pool_ != nullptr && used_ != 0) pool_->add(-used_);
    // glibc keeps freed memory in per-thread arenas. Without trimming, each thread would hold on to
    // as much as its largest request used.
    if (was_large_) ::malloc_trim(0);
}

void MemoryBudget::allow(std::size_t bytes) {
    max_bytes_ = bytes;
    is_enforced_.store(true, std::memory_order_relaxed);
}

std::optional<Error> MemoryBudget::refusal() const {
    const auto too_much = [](std::size_t max, const char* flag) {
        return Error(ErrorCode::too_large, "this needs more memory than the limit of {} bytes", max)
            .with_hint(fmt::format("narrow it, or start the server with a higher {}", flag));
    };
    switch (status_.load()) {
        case Status::fits: break;
        case Status::over_own_limit: return too_much(max_bytes_, "--max-memory");
        case Status::over_pool_limit_alone: return too_much(pool_->max_bytes, "--max-total-memory");
        case Status::pool_exhausted:
            return Error(ErrorCode::busy, "other requests hold the memory that this one needs")
                .with_hint("try again; together they may have --max-total-memory");
    }
    return std::nullopt;
}

MemoryBudget::Scope::Scope(MemoryBudget* budget) : outer_(thread_state.budget) {
    if (outer_ != nullptr) outer_->add(thread_state.unreported);
    thread_state = {budget, 0, thread_state.reservations};
}

MemoryBudget::Scope::~Scope() {
    // A request that has stayed within one batch never touches the pool.
    if (thread_state.budget != nullptr && thread_state.budget->used_ != 0)
        thread_state.budget->add(thread_state.unreported);
    thread_state = {outer_, 0, thread_state.reservations};
}

MemoryBudget::Reservation::Reservation(std::size_t bytes) {
    if (thread_state.budget != nullptr && bytes >= batch_bytes &&
        !thread_state.budget->admits(bytes))
        check();
    ++thread_state.reservations;
}

MemoryBudget::Reservation::~Reservation() {
    --thread_state.reservations;
}

MemoryBudget* MemoryBudget::current() {
    return thread_state.budget;
}

void MemoryBudget::check() {
    const MemoryBudget* budget = thread_state.budget;
    if (budget == nullptr || budget->status_ == Status::fits || !budget->is_enforced_) return;
    const Scope uncharged(nullptr);
    throw Error(budget->refusal().value());
}

void MemoryBudget::lift() {
    if (thread_state.budget != nullptr) thread_state.budget->is_enforced_ = false;
}

void MemoryBudget::transfer_to_cache(std::int64_t bytes) {
    if (thread_state.budget != nullptr) record(-bytes);
}

void MemoryBudget::record(std::int64_t bytes) {
    VICINITY_ASSERT(thread_state.budget != nullptr);
    thread_state.unreported += bytes;
    if (std::abs(thread_state.unreported) < batch_bytes) return;
    thread_state.budget->add(thread_state.unreported);
    thread_state.unreported = 0;
}

void MemoryBudget::add(std::int64_t bytes) {
    // The total never goes below zero, so freeing what others allocated does not raise the limit.
    bytes = std::max(bytes, -used_.load());
    used_ += bytes;
    if (used_ > 4 * small_request_bytes) was_large_ = true;
    if (pool_ != nullptr) pool_->add(bytes);
    if (bytes > 0 && status_ == Status::fits) {
        if (const Status status = status_after(0); status != Status::fits) status_ = status;
    }
    is_far_over_ = status_after(-grace_bytes) != Status::fits;
}

MemoryBudget::Status MemoryBudget::status_after(std::int64_t extra_bytes) const {
    const auto exceeds = [extra_bytes](std::int64_t used, std::size_t max) {
        return max != 0 && used + extra_bytes > 0 &&
               static_cast<std::size_t>(used + extra_bytes) > max;
    };
    if (!is_enforced_) return Status::fits;
    if (exceeds(used_, max_bytes_)) return Status::over_own_limit;
    if (used_ + extra_bytes < small_request_bytes) return Status::fits;
    for (const MemoryPool* pool = pool_; pool != nullptr; pool = pool->parent) {
        if (!exceeds(pool->used, pool->max_bytes)) continue;
        return exceeds(used_, pool->max_bytes) ? Status::over_pool_limit_alone
                                               : Status::pool_exhausted;
    }
    return Status::fits;
}

bool MemoryBudget::admits(std::size_t bytes) {
    const bool is_small = bytes < batch_bytes;
    if (is_small && !is_far_over_.load(std::memory_order_relaxed)) return true;
    if (thread_state.reservations > 0 || std::uncaught_exceptions() > 0 || !is_enforced_)
        return true;
    // Only one small allocation is refused, since building the error and cleaning up need more.
    if (is_small) return has_refused_small_.exchange(true);
    const Status status = status_after(static_cast<std::int64_t>(std::min(bytes, SIZE_MAX / 4)));
    if (status != Status::fits) status_ = status;
    return status == Status::fits;
}

void* MemoryBudget::allocate(std::size_t bytes) {
    if (thread_state.budget == nullptr) return std::malloc(bytes);
    void* block = thread_state.budget->admits(bytes) ? std::malloc(bytes) : nullptr;
    record(size_of(block));
    return block;
}

void* MemoryBudget::reallocate(void* block, std::size_t bytes) {
    if (thread_state.budget == nullptr) return std::realloc(block, bytes);
    const std::size_t before = ::malloc_usable_size(block);
    if (bytes > before && !thread_state.budget->admits(bytes - before)) return nullptr;
    void* moved = std::realloc(block, bytes);
    if (moved != nullptr) record(size_of(moved) - static_cast<std::int64_t>(before));
    return moved;
}

void MemoryBudget::release(void* block) {
    if (thread_state.budget != nullptr) record(-size_of(block));
    std::free(block);
}

}  // namespace vicinity

#include "storage/remote/replica_failover.h"

#include <thread>

#include "core/base/interruption.h"

namespace vicinity::storage {
namespace {

/// A busy node goes to the back of the list, and is asked again. Both are free choices, which
/// together wait about five seconds for one shard before a busy node counts as failed.
constexpr std::chrono::milliseconds wait_for_busy_node{20};
constexpr int max_waits = 250;

}  // namespace

std::size_t ReplicaFailover::node() {
    for (;;) {
        // Repair may have moved a replica to a node just after we asked it, so ask those once more.
        if (remaining_.empty() && store_->size() > 1 &&
            !std::exchange(has_retried_lacking_, true)) {
            remaining_ = lacking_;
        }
        if (remaining_.empty()) break;
        if (!store_->has_failed(remaining_.front(), start_)) return remaining_.front();
        causes_.push_back(fmt::format("{}: {}", store_->url(remaining_.front()),
                                      store_->statuses()[remaining_.front()].cause));
        remaining_.erase(remaining_.begin());
    }
    throw Error(
        damaged_ > 0 && damaged_ == causes_.size() ? ErrorCode::corrupt : ErrorCode::unavailable,
        "the store {} cannot serve the shard {} ({})", store_->name(), shard_->name,
        causes_.empty() ? "it has no copy" : join(causes_, "; "));
}

void ReplicaFailover::fail(const Error& error, Cancellation& cancellation) {
    if (is_interruption(error)) throw Error(error);
    const std::size_t asked = remaining_.front();
    remaining_.erase(remaining_.begin());
    if (error.code == ErrorCode::not_found) {
        store_->note_change();
        return lacking_.push_back(asked);
    }
    if (error.code == ErrorCode::busy && ++waits_ <= max_waits) {
        if (waits_ > 1) std::this_thread::sleep_for(wait_for_busy_node);
        cancellation.check();
        return remaining_.push_back(asked);
    }
    if (error.code == ErrorCode::unavailable) store_->note_failure(asked, error);
    if (error.code == ErrorCode::corrupt) {
        store_->note_damage(asked, *shard_, true);
        ++damaged_;
    }
    causes_.push_back(fmt::format("{}: {}", store_->url(asked), error.message));
}

}  // namespace vicinity::storage

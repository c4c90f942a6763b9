#include "index/common/background_queue.h"

#include <algorithm>

namespace vicinity::index {
namespace {

/// A free choice, which bounds the memory that waiting jobs hold.
constexpr std::size_t max_jobs = 1024;

}  // namespace

BackgroundQueue::~BackgroundQueue() {
    {
        const std::scoped_lock lock(mutex_);
        is_stopping_ = true;
    }
    changed_.notify_all();
    if (thread_.joinable()) thread_.join();
}

void BackgroundQueue::post(const void* owner, std::string_view key,
                           const std::function<Job()>& prepare) {
    const std::scoped_lock lock(mutex_);
    const auto is_same = [&](const Entry& entry) {
        return entry.owner == owner && entry.key == key;
    };
    if (entries_.size() == max_jobs || std::ranges::any_of(entries_, is_same)) return;
    entries_.push_back({owner, std::string(key), prepare()});
    if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
    changed_.notify_all();
}

void BackgroundQueue::wait() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return entries_.empty(); });
}

void BackgroundQueue::run() {
    std::unique_lock lock(mutex_);
    for (;;) {
        changed_.wait(lock, [this] { return is_stopping_ || !entries_.empty(); });
        if (is_stopping_) return;
        Job job = std::move(entries_.front().job);
        lock.unlock();
        try {
            Cancellation cancellation([this] { return is_stopping_.load(); });
            job(cancellation);
        } catch (const std::exception&) {
            // Searches go on without its index.
        }
        job = nullptr;  // What it holds may be large, so it is freed outside the lock.
        lock.lock();
        entries_.pop_front();
        changed_.notify_all();
    }
}

}  // namespace vicinity::index

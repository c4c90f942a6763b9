#pragma once

#include <atomic>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>

namespace vicinity {

/// A cache of immutable values by name. When their sizes add up to more than the budget, it evicts
/// the least recently used. Thread-safe.
template <class Element>
class LruCache {
public:
    using Pointer = std::shared_ptr<const Element>;

    explicit LruCache(std::size_t budget) : budget_(budget) {}

    Pointer find(std::string_view name) {
        const std::scoped_lock lock(mutex_);
        const auto found = by_name_.find(name);
        if (found == by_name_.end()) return nullptr;
        entries_.splice(entries_.begin(), entries_, found->second);
        return found->second->value;
    }

    /// Keeps the newest value even if it alone is over the budget.
    void insert(std::string_view name, Pointer value, std::size_t size) {
        const std::scoped_lock lock(mutex_);
        if (by_name_.contains(name)) return;
        entries_.push_front({std::string(name), std::move(value), size});
        by_name_.emplace(entries_.front().name, entries_.begin());
        for (used_ += size; used_ > budget_ && entries_.size() > 1; entries_.pop_back()) {
            has_evicted_ = true;
            used_ -= entries_.back().size;
            by_name_.erase(entries_.back().name);
        }
    }

    /// Removes the values whose names `is_unwanted` accepts.
    void erase_if(const auto& is_unwanted) {
        const std::scoped_lock lock(mutex_);
        entries_.remove_if([&](const Entry& entry) {
            if (!is_unwanted(std::string_view(entry.name))) return false;
            used_ -= entry.size;
            by_name_.erase(entry.name);
            return true;
        });
    }

    /// Whether it has ever had to drop a value.
    bool has_evicted() const { return has_evicted_; }

private:
    struct Entry {
        std::string name;
        Pointer value;
        std::size_t size;
    };

    std::mutex mutex_;
    std::list<Entry> entries_;
    std::unordered_map<std::string_view, typename std::list<Entry>::iterator> by_name_;
    std::size_t budget_;
    std::size_t used_ = 0;
    std::atomic<bool> has_evicted_ = false;
};

}  // namespace vicinity

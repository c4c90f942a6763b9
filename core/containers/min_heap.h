#pragma once

#include <cstddef>
#include <vector>

#include "core/base/assert.h"

namespace vicinity {

/// A 4-ary min-heap of entries that have a member `key`. It is half as deep as a binary heap, and a
/// node's children are adjacent in memory. Clearing it keeps its capacity.
template <class Entry>
class MinHeap {
public:
    bool empty() const { return entries_.empty(); }
    void clear() { entries_.clear(); }
    const Entry& top() const { return entries_.front(); }

    [[gnu::always_inline]] void push(const Entry& entry) {
        std::size_t hole = entries_.size();
        entries_.push_back(entry);
        for (; hole > 0 && entry.key < entries_[(hole - 1) / 4].key; hole = (hole - 1) / 4) {
            entries_[hole] = entries_[(hole - 1) / 4];
        }
        entries_[hole] = entry;
    }

    Entry pop() {
        VICINITY_ASSERT(!empty());
        const Entry smallest = entries_.front();
        const Entry last = entries_.back();
        const std::size_t size = entries_.size() - 1;
        std::size_t hole = 0;
        for (std::size_t first = 1; first < size; first = 4 * hole + 1) {
            // A child beyond the end is clamped to index `size`, which still holds `last`. That is
            // safe to read, and if it is the smallest then the test below ends the loop.
            const auto lesser = [&](std::size_t a, std::size_t b) {
                b = b < size ? b : size;
                return entries_[b].key < entries_[a].key ? b : a;
            };
            const std::size_t child = lesser(
                lesser(first, first + 1), lesser(first + 2 < size ? first + 2 : size, first + 3));
            if (!(entries_[child].key < last.key)) break;
            entries_[hole] = entries_[child];
            hole = child;
        }
        entries_[hole] = last;
        entries_.pop_back();
        return smallest;
    }

private:
    std::vector<Entry> entries_;
};

}  // namespace vicinity

#pragma once

#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

namespace vicinity::search {

/// A hash set of integers, with linear probing. Its memory follows its size, not their range, so a
/// short search stays in the processor's cache. Call `clear` before the first use. It cannot hold
/// the largest 64-bit integer.
class SmallSet {
public:
    void clear() {
        cells_.resize(512);
        std::memset(cells_.data(), 0xFF, cells_.size() * sizeof vacant);  // Each is `vacant`.
        size_ = 0;
    }

    bool contains(std::uint64_t key) const { return cells_[index_of(key)] == key; }

    /// Says whether the key was new.
    bool insert(std::uint64_t key) {
        if (std::exchange(cells_[index_of(key)], key) == key) return false;
        if (2 * ++size_ > cells_.size()) grow();
        return true;
    }

private:
    static constexpr std::uint64_t vacant = ~std::uint64_t{0};

    std::size_t index_of(std::uint64_t key) const {
        const std::size_t mask = cells_.size() - 1;
        std::size_t index = (key * 0x9E3779B97F4A7C15ULL >> 32) & mask;
        while (cells_[index] != key && cells_[index] != vacant) index = (index + 1) & mask;
        return index;
    }

    void grow() {
        for (const std::uint64_t key :
             std::exchange(cells_, std::vector(4 * cells_.size(), vacant))) {
            if (key != vacant) cells_[index_of(key)] = key;
        }
    }

    std::vector<std::uint64_t> cells_;
    std::size_t size_ = 0;
};

}  // namespace vicinity::search

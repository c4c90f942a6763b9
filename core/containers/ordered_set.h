#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace vicinity {

/// A set of integers below a fixed bound, which gives them back in order. It is a bitmap with a
/// second bitmap of its non-zero words, so a small set in a large range is quick to empty.
class OrderedSet {
public:
    explicit OrderedSet(std::size_t bound) : words_(bound / 64 + 1), summary_(bound / 4096 + 1) {}

    /// Returns whether it is new.
    bool insert(std::uint32_t member) {
        std::uint64_t& word = words_[member / 64];
        const std::uint64_t bit = std::uint64_t{1} << member % 64;
        if ((word & bit) != 0) return false;
        word |= bit;
        summary_[member / 4096] |= std::uint64_t{1} << member / 64 % 64;
        return true;
    }

    /// Calls `visit` with each member in ascending order, and leaves the set empty.
    void drain(const auto& visit) {
        for (std::uint32_t group = 0; group < summary_.size(); ++group) {
            for (auto used = std::exchange(summary_[group], 0); used != 0; used &= used - 1) {
                const std::uint32_t word = 64 * group + std::countr_zero(used);
                for (auto bits = std::exchange(words_[word], 0); bits != 0; bits &= bits - 1) {
                    visit(64 * word + std::countr_zero(bits));
                }
            }
        }
    }

private:
    std::vector<std::uint64_t> words_;
    std::vector<std::uint64_t> summary_;
};

}  // namespace vicinity

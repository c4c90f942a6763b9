#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace vicinity::index {

/// A row's number in a table's index. In a TableIndex the slots follow a Hilbert curve, so rows
/// with close slots are close on the map.
using Slot = std::uint32_t;

/// The slots that hold a keyword: a sorted list, with a bitmap beside it if it is dense.
class SlotSet {
public:
    /// The list must outlive the set. Every slot is below `limit`.
    SlotSet(std::span<const Slot> slots, std::size_t limit) : slots_(slots) { mark(limit); }
    SlotSet(std::vector<Slot>&& slots, std::size_t limit)
        : owned_(std::move(slots)), slots_(owned_) {
        mark(limit);
    }
    SlotSet(const SlotSet&) = delete;
    SlotSet& operator=(const SlotSet&) = delete;

    std::span<const Slot> slots() const { return slots_; }
    std::size_t bytes() const { return sizeof *this + 4 * owned_.size() + 8 * bits_.size(); }

    bool contains(Slot slot) const {
        if (!bits_.empty()) return ((bits_[slot / 64] >> (slot % 64)) & 1U) != 0;
        return std::ranges::binary_search(slots_, slot);
    }

private:
    void mark(std::size_t limit) {
        // Free choices. A bitmap may be 64 times as large as its list while it is small. A larger
        // one takes as long to fill as a search does, so it may be only 4 times as large.
        constexpr std::size_t small_bitmap_bytes = 1 << 16;
        const std::size_t bitmap_bytes = limit / 8;
        const std::size_t max_growth = bitmap_bytes <= small_bitmap_bytes ? 64 : 4;
        if (bitmap_bytes > max_growth * slots_.size_bytes()) return;
        bits_.resize(limit / 64 + 1);
        for (const Slot slot : slots_) bits_[slot / 64] |= std::uint64_t{1} << (slot % 64);
    }

    std::vector<Slot> owned_;
    std::span<const Slot> slots_;
    std::vector<std::uint64_t> bits_;
};

}  // namespace vicinity::index

#pragma once

#include <array>
#include <bit>
#include <compare>
#include <cstddef>
#include <cstdint>

namespace vicinity {

/// A strongly typed id. `Kind` is only a tag, which keeps one kind of id from converting to
/// another.
template <class Kind, class Number>
struct Identifier {
    static constexpr std::size_t stored_size = sizeof(Number);

    Number value = 0;

    friend constexpr bool operator==(Identifier, Identifier) = default;
    friend constexpr std::strong_ordering operator<=>(Identifier a, Identifier b) {
        return a.value <=> b.value;
    }
};

using RowId = Identifier<struct RowKind, std::int64_t>;
using VertexId = Identifier<struct VertexKind, std::uint32_t>;
using NodeId = Identifier<struct NodeKind, std::uint32_t>;
using EdgeId = Identifier<struct EdgeKind, std::uint32_t>;

/// A cost on a road network, in fixed point: each network has a scale that converts its metres or
/// seconds to ticks. Integer sums are exact in any order, so every search method finds the same
/// costs and the same ties.
struct Cost {
    std::int64_t ticks = 0;

    /// Above any path's cost, and low enough that three of them add up without overflow.
    static constexpr Cost infinite() { return {std::int64_t{1} << 61}; }
    constexpr bool is_finite() const { return ticks < infinite().ticks; }

    friend constexpr Cost operator+(Cost a, Cost b) { return {a.ticks + b.ticks}; }
    friend constexpr Cost operator-(Cost a, Cost b) { return {a.ticks - b.ticks}; }
    friend constexpr bool operator==(Cost, Cost) = default;
    friend constexpr std::strong_ordering operator<=>(Cost a, Cost b) {
        return a.ticks <=> b.ticks;
    }
};

/// A Cost that is aligned to four bytes, so that a large array can hold it beside a 32-bit number
/// without padding.
class PackedCost {
public:
    PackedCost() = default;
    explicit PackedCost(Cost cost) : halves_(std::bit_cast<Halves>(cost)) {}
    Cost get() const { return std::bit_cast<Cost>(halves_); }

private:
    using Halves = std::array<std::uint32_t, 2>;
    Halves halves_{};
};

}  // namespace vicinity

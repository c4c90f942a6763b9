#pragma once

#include "search/matrix/matrix_ends.h"

namespace vicinity::search {

/// A Trip for each origin of a batch, laid out for vector instructions. Every member is inlined, so
/// it is compiled for the instructions of its caller. No cost ever rises above infinite, so a sum
/// cannot overflow.
template <bool HasLengths>
class Lanes {
public:
    [[gnu::always_inline]] Lanes() {
        for_each_part([this](std::size_t i) { costs_[i] = Part{} + Cost::infinite().ticks; });
    }

    [[gnu::always_inline]] Trip operator[](std::size_t lane) const {
        const Cost cost{costs_[lane / width][lane % width]};
        if constexpr (HasLengths) return {cost, lengths_[lane / width][lane % width]};
        return {cost};
    }

    void lower(std::size_t lane, Trip trip) {
        if (!(trip < (*this)[lane])) return;
        costs_[lane / width][lane % width] = trip.cost.ticks;
        if constexpr (HasLengths) lengths_[lane / width][lane % width] = trip.length;
    }

    /// Lowers each lane to that of `from` plus `trip`, whose cost must be finite.
    [[gnu::always_inline]] void relax(const Lanes& from, Trip trip) {
        for_each_part([&](std::size_t i) {
            const Part costs = from.costs_[i] + trip.cost.ticks;
            Part is_better = costs < costs_[i];
            if constexpr (HasLengths) {
                const Part lengths = from.lengths_[i] + trip.length;
                is_better |= (costs == costs_[i]) & (lengths < lengths_[i]);
                lengths_[i] = is_better ? lengths : lengths_[i];
            }
            costs_[i] = is_better ? costs : costs_[i];
        });
    }

    [[gnu::always_inline]] bool any_within(Cost limit) const {
        Part any{};
        for_each_part([&](std::size_t i) { any |= costs_[i] <= limit.ticks; });
        return (any[0] | any[1] | any[2] | any[3]) != 0;
    }

private:
    static constexpr std::size_t width = 4;
    static constexpr std::size_t parts = DistanceMatrix::batch_size / width;
    // A stricter alignment would take its vectors past the allocator that counts a request's
    // memory.
    using Part [[gnu::vector_size(width * sizeof(std::int64_t)), gnu::aligned(16)]] = std::int64_t;

    struct Parts {
        [[gnu::always_inline]] Part& operator[](std::size_t i) { return values[i]; }
        [[gnu::always_inline]] const Part& operator[](std::size_t i) const { return values[i]; }

        Part values[parts];  // NOLINT(*-avoid-c-arrays): a template argument would lose its
                             // alignment.
    };

    /// Unrolled, so that the parts stay in registers.
    [[gnu::always_inline]] static void for_each_part(const auto& step) {
#pragma GCC unroll 4
        for (std::size_t i = 0; i < parts; ++i) step(i);
    }

    struct Absent {};
    Parts costs_;
    [[no_unique_address]] std::conditional_t<HasLengths, Parts, Absent> lengths_{};
};

static_assert(alignof(Lanes<true>) <= alignof(std::max_align_t));

}  // namespace vicinity::search

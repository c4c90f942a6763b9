#include "search/fuzzy/prominence.h"

namespace vicinity::search {

Prominence::Prominence(const MatchRows& rows, const index::ValueIndex* index)
    : rows_(rows), index_(index) {
    for (const Slot slot : rows.dead) {
        if (const auto number = number_of(slot)) dead_.push_back(*number);
    }
    for (Slot slot = rows.base_size; slot < rows.slot_count(); ++slot) {
        if (const auto number = number_of(slot)) unindexed_.push_back(*number);
    }
    std::ranges::sort(dead_);
    std::ranges::sort(unindexed_);
}

std::optional<double> Prominence::number_of(Slot slot) const {
    if (slot >= rows_.base_size) {
        const auto* number =
            std::get_if<double>(&rows_.unindexed[slot - rows_.base_size].values.back());
        return number != nullptr ? std::optional(*number) : std::nullopt;
    }
    const std::uint32_t value = index_->value_of(slot);
    if (value == index::ValueIndex::no_value) return std::nullopt;
    return index_->numbers()[value];
}

double Prominence::of(Slot slot) const {
    const std::optional<double> number = number_of(slot);
    if (!number) return 0;
    const auto count_below = [&number](std::span<const double> sorted) {
        return static_cast<std::uint32_t>(std::ranges::lower_bound(sorted, *number) -
                                          sorted.begin());
    };
    std::size_t as_prominent = unindexed_.size() - count_below(unindexed_);
    if (index_ != nullptr) {
        const std::uint32_t value =
            slot < rows_.base_size ? index_->value_of(slot) : count_below(index_->numbers());
        as_prominent += index_->slots(value, index_->value_count()).size() -
                        (dead_.size() - count_below(dead_));
    }
    return rows_.score_for(as_prominent);
}

}  // namespace vicinity::search

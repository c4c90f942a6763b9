#include "index/table/table_snapshot.h"

#include "core/language/apostrophes.h"

namespace vicinity::index {
namespace {

std::uint64_t bit_for(const std::string& word) {
    return std::uint64_t{1} << (std::hash<std::string>()(word) % 64);
}

}  // namespace

TableSnapshot::TableSnapshot(std::shared_ptr<const TableIndex> base) : base_(std::move(base)) {}

TableSnapshot TableSnapshot::advanced(std::span<const storage::RowRange> touched,
                                      std::vector<IndexedRow> rows) const {
    TableSnapshot next(base_);
    std::vector<Slot> killed;
    for (const storage::RowRange range : touched) {
        const auto slots = base_->slots_between(range.first, range.last);
        killed.insert(killed.end(), slots.begin(), slots.end());
    }
    std::ranges::sort(killed);
    std::ranges::set_union(dead_, killed, std::back_inserter(next.dead_));

    next.delta_.reserve(delta_.size() + rows.size());
    auto range = touched.begin();
    for (const DeltaEntry& entry : delta_) {
        while (range != touched.end() && range->last < entry.id) ++range;
        if (range == touched.end() || entry.id < range->first) next.delta_.push_back(entry);
    }
    const auto kept = std::ssize(next.delta_);
    std::ranges::sort(rows, {}, &IndexedRow::id);
    for (IndexedRow& row : rows) {
        require_same_space(next.space().value_or(row.space), row.space);
        DeltaEntry entry{row.id, 0, nullptr};
        for (const std::string& term : row.terms) {
            for (const std::string& form : lookup_forms(term)) entry.signature |= bit_for(form);
        }
        entry.row = std::make_shared<const IndexedRow>(std::move(row));
        next.delta_.push_back(std::move(entry));
    }
    std::ranges::inplace_merge(next.delta_, next.delta_.begin() + kept, {}, &DeltaEntry::id);
    for (Slot slot = base_->size(); slot < next.slot_count(); ++slot) {
        if (next.delta(slot).shape) next.delta_shapes_.push_back(slot);
    }
    return next;
}

std::optional<Space> TableSnapshot::space() const {
    if (!delta_.empty()) return delta_.front().row->space;
    return dead_.size() < base_->size() ? base_->space() : std::nullopt;
}

std::optional<Slot> TableSnapshot::find(RowId id) const {
    const auto entry = std::ranges::lower_bound(delta_, id, {}, &DeltaEntry::id);
    if (entry != delta_.end() && entry->id == id) {
        return base_->size() + static_cast<Slot>(entry - delta_.begin());
    }
    const auto slots = base_->slots_between(id, id);
    return slots.empty() || is_dead(slots.front()) ? std::nullopt : std::optional(slots.front());
}

std::vector<Slot> TableSnapshot::find_in_delta(const Keyword& keyword) const {
    std::vector<Slot> slots;
    if (delta_.empty()) return slots;
    std::uint64_t wanted = 0;
    for (const auto& word : keyword.pattern.words)
        wanted |= bit_for(without_apostrophes(word.term));
    for (Slot i = 0; i < delta_.size(); ++i) {
        if ((delta_[i].signature & wanted) == wanted && keyword.occurs_in(delta_[i].row->terms)) {
            slots.push_back(base_->size() + i);
        }
    }
    return slots;
}

std::size_t TableSnapshot::count(const Keyword& keyword) const {
    const auto postings = base_->keywords().find(keyword);
    return postings->slots().size() + find_in_delta(keyword).size() -
           std::ranges::count_if(dead_, [&](Slot slot) { return postings->contains(slot); });
}

}  // namespace vicinity::index

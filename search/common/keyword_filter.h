#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "index/table/table_snapshot.h"

namespace vicinity::search {

using index::Slot;

/// Bit i is set if a row holds keyword i.
using KeywordMask = std::uint64_t;

/// A MATCHING clause, resolved against one snapshot of a table, which must outlive it.
class KeywordFilter {
public:
    enum class Mode { all, any };

    struct Term {
        Keyword keyword;
        double weight = 1;  ///< Not negative.
    };

    /// A list of the base's rows from which a search draws candidates, usually one keyword's
    /// postings. Sources may overlap, but each matching row of the base is owned by exactly one:
    /// the smallest that has it.
    struct Source {
        std::string_view key;         ///< The key of its keyword; empty if it has none.
        std::span<const Slot> slots;  ///< Empty if it is the whole base.
        std::size_t size = 0;
        /// A row that holds one of these keywords is owned by an earlier source.
        KeywordMask yields_to = 0;
        double ceiling = 0;  ///< No row that it owns is more relevant.

        bool is_whole_base() const { return slots.empty(); }
        Slot operator[](std::size_t i) const {
            return is_whole_base() ? static_cast<Slot>(i) : slots[i];
        }
    };

    /// ALL of no terms admits every row. There may be as many as a KeywordMask has bits.
    KeywordFilter(const index::TableSnapshot& table, Mode mode, std::vector<Term> terms);
    KeywordFilter(const KeywordFilter&) = delete;
    KeywordFilter& operator=(const KeywordFilter&) = delete;

    const index::TableSnapshot& table() const { return table_; }
    Mode mode() const { return mode_; }
    std::span<const Term> terms() const { return terms_; }

    /// How many of the base's rows hold the term.
    std::size_t frequency(std::size_t term) const { return sets_[term]->slots().size(); }

    [[gnu::always_inline]] KeywordMask mask(Slot slot) const {
        if (slot >= base_size_) return delta_masks_[slot - base_size_];
        KeywordMask mask = 0;
        for (std::size_t i = 0; i < sets_.size(); ++i) {
            mask |= KeywordMask{sets_[i]->contains(slot)} << i;
        }
        return mask;
    }

    bool admits(KeywordMask mask) const {
        return mode_ == Mode::all ? mask == everything_ : mask != 0;
    }
    double relevance(KeywordMask mask) const;

    /// Whether the row matches, and has not been left out by `narrow_to`. It may be dead.
    bool takes(Slot slot) const {
        if (!admits(mask(slot))) return false;
        return !is_narrowed_ ||
               std::ranges::binary_search(slot < base_size_ ? narrowed_ : delta_rows_, slot);
    }

    /// Replaces the sources and the delta's rows by those of `slots` that match. `slots` must
    /// ascend. It is used when a selective WHERE has been run over the whole table.
    void narrow_to(std::span<const Slot> slots);
    bool is_narrowed() const { return is_narrowed_; }

    /// No row is more relevant.
    double ceiling() const { return ceiling_; }

    /// Smallest first, and none empty.
    std::span<const Source> sources() const { return sources_; }

    /// The delta's rows that match.
    std::span<const Slot> delta_rows() const { return delta_rows_; }

    /// An upper bound on the number of rows that match.
    std::size_t max_rows() const;

    /// Calls `visit(slot, mask)` with each live matching row that the source owns.
    template <class Visit>
    void for_each_row(const Source& source, const Visit& visit) const {
        for (std::size_t i = 0; i < source.size; ++i) {
            const Slot slot = source[i];
            const KeywordMask held = mask(slot);
            if (admits(held) && (held & source.yields_to) == 0 && !table_.is_dead(slot)) {
                visit(slot, held);
            }
        }
    }

    /// Every live row that matches, ascending.
    std::vector<Slot> rows() const;

private:
    void choose_sources();

    const index::TableSnapshot& table_;
    Slot base_size_;
    Mode mode_;
    std::vector<Term> terms_;
    std::vector<std::shared_ptr<const index::SlotSet>> sets_;
    KeywordMask everything_ = 0;
    double ceiling_ = 0;
    std::vector<KeywordMask> delta_masks_;
    std::vector<Slot> delta_rows_;
    std::vector<Source> sources_;
    bool is_narrowed_ = false;
    std::vector<Slot> narrowed_;
};

}  // namespace vicinity::search

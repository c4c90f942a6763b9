#pragma once

#include <optional>

#include "core/language/variants.h"
#include "index/table/word_index.h"

namespace vicinity::search {

using index::Slot;

/// An unindexed row: one that was read from the table because no index has its current values.
struct UnindexedRow {
    RowId id;
    std::vector<TextToken> tokens;
    Row values;  ///< For each condition on a column, in its comparable form, and then its
                 ///< prominence.
};

/// The rows of one state of a table. Slots number the rows of the word index (the base) first,
/// including the dead ones, and then the unindexed rows. Words are numbered likewise: those of the
/// base, and then those of the unindexed rows, which may repeat the base's.
class MatchRows {
public:
    /// Without a base, every row is unindexed. `touched` holds the ids whose rows in the base are
    /// dead, as sorted ranges that do not overlap. The unindexed rows' ids must ascend, and
    /// `unindexed_words` are their words.
    MatchRows(std::shared_ptr<const index::WordIndex> given_base,
              std::span<const storage::RowRange> touched, std::vector<UnindexedRow> given_unindexed,
              std::span<const std::string> unindexed_words);

    Slot slot_count() const { return base_size + static_cast<Slot>(unindexed.size()); }
    std::size_t count() const { return slot_count() - dead.size(); }
    bool is_dead(Slot slot) const {
        return !dead.empty() && std::ranges::binary_search(dead, slot);
    }
    RowId id(Slot slot) const {
        return slot < base_size ? base->ids()[slot] : unindexed[slot - base_size].id;
    }
    std::optional<Slot> find(RowId id) const;

    /// The score of a relaxation that this many rows meet.
    double score_for(std::size_t meeting) const;

    std::span<const TextToken> tokens(Slot slot) const {
        return slot < base_size ? base->tokens(slot) : unindexed[slot - base_size].tokens;
    }

    WordNumber word_count() const {
        return base_word_count + static_cast<WordNumber>(words_.size());
    }

    bool has_live_row(WordNumber word) const;

    // These three mean the same as in index::Lexicon.
    std::string_view word(WordNumber word) const;
    std::size_t spelling_count(WordNumber word) const;
    std::string_view spelling(WordNumber word, std::size_t n) const;

    const std::shared_ptr<const index::WordIndex> base;
    const Slot base_size;
    const WordNumber base_word_count;
    std::vector<Slot> dead;  ///< Ascending.
    const std::vector<UnindexedRow> unindexed;

private:
    std::vector<SpeltWord> words_;
};

}  // namespace vicinity::search

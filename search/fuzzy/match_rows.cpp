#include "search/fuzzy/match_rows.h"

#include <cmath>

namespace vicinity::search {

MatchRows::MatchRows(std::shared_ptr<const index::WordIndex> given_base,
                     std::span<const storage::RowRange> touched,
                     std::vector<UnindexedRow> given_unindexed,
                     std::span<const std::string> unindexed_words)
    : base(std::move(given_base)),
      base_size(base ? static_cast<Slot>(base->ids().size()) : 0),
      base_word_count(base ? base->lexicon().size() : 0),
      unindexed(std::move(given_unindexed)),
      words_(unindexed_words.begin(), unindexed_words.end()) {
    if (!base) return;
    const std::span<const RowId> ids = base->ids();
    for (const storage::RowRange range : touched) {
        for (auto id = std::ranges::lower_bound(ids, range.first);
             id != ids.end() && *id <= range.last; ++id) {
            dead.push_back(static_cast<Slot>(id - ids.begin()));
        }
    }
}

std::optional<Slot> MatchRows::find(RowId id) const {
    if (const auto row = std::ranges::lower_bound(unindexed, id, {}, &UnindexedRow::id);
        row != unindexed.end() && row->id == id) {
        return base_size + static_cast<Slot>(row - unindexed.begin());
    }
    const auto slot =
        base ? static_cast<Slot>(std::ranges::lower_bound(base->ids(), id) - base->ids().begin())
             : 0;
    return slot < base_size && this->id(slot) == id && !is_dead(slot) ? std::optional(slot)
                                                                      : std::nullopt;
}

double MatchRows::score_for(std::size_t meeting) const {
    const auto all = static_cast<double>(count());
    if (meeting <= 1) return 1;
    return meeting >= count() ? 0 : std::log(all / static_cast<double>(meeting)) / std::log(all);
}

bool MatchRows::has_live_row(WordNumber word) const {
    return word >= base_word_count ||
           std::ranges::any_of(base->postings(word),
                               [this](const auto& posting) { return !is_dead(posting.slot); });
}

std::string_view MatchRows::word(WordNumber word) const {
    return word < base_word_count ? base->lexicon().word(word)
                                  : words_[word - base_word_count].text;
}

std::size_t MatchRows::spelling_count(WordNumber word) const {
    return word < base_word_count ? base->lexicon().spelling_count(word)
                                  : words_[word - base_word_count].spellings.size();
}

std::string_view MatchRows::spelling(WordNumber word, std::size_t n) const {
    return word < base_word_count ? base->lexicon().spelling(word, n)
                                  : words_[word - base_word_count].spelling(n);
}

}  // namespace vicinity::search

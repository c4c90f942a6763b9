#pragma once

#include "core/base/cancellation.h"
#include "core/base/text.h"
#include "core/language/analyzer.h"
#include "index/common/slot_set.h"
#include "index/table/lexicon.h"
#include "storage/format/row_range.h"

namespace vicinity::index {

/// What FIND MATCHES knows of a table's words: for each word its rows (the inverted index), and for
/// each row its words (the forward index). It has every row, with a geometry or not, and its slots
/// are in order of id. Immutable, and shared by all threads.
class WordIndex {
public:
    /// A word in a row, with enough to bound the row's score. Each length is the number of words in
    /// the shortest such item that has the word, at most 255, or 0 if none has it.
    struct Posting {
        static constexpr std::size_t stored_size = 8;

        Slot slot;
        std::uint8_t name_length;  ///< Other names count too.
        std::uint8_t kind_length;
        std::uint8_t address_length;
        std::uint8_t other_length;
    };

    /// `rows_joining` knows of runs of up to this many words. A free choice.
    static constexpr std::size_t max_joined_words = 4;

    class Builder {
    public:
        explicit Builder(SearchedColumns searched) : analyzer_(std::move(searched)) {}

        /// Ids must ascend.
        void add(RowId id, const Row& values);
        storage::Arrays finish(std::vector<storage::RowRange> stale, Cancellation& cancellation) &&;

    private:
        Analyzer analyzer_;
        Vocabulary vocabulary_;
        std::vector<RowId> ids_;
        Lists<TextToken> tokens_;
    };

    explicit WordIndex(storage::Arrays arrays);

    std::span<const RowId> ids() const { return ids_; }

    /// The same for two indexes that give the same rows the same slots.
    std::uint64_t numbering() const { return numbering_.front(); }

    /// The ids that were written between its base's journal position and its own build. It leaves
    /// those rows out.
    std::span<const storage::RowRange> stale() const { return stale_; }

    const Lexicon& lexicon() const { return lexicon_; }
    std::span<const TextToken> tokens(Slot slot) const { return tokens_[slot]; }
    std::span<const Posting> postings(WordNumber word) const { return postings_[word]; }

    /// Every row in which `for_each_join` gives this text, and perhaps a few others.
    std::vector<Slot> rows_joining(std::string_view text) const { return joins_.find(text); }

private:
    storage::Arrays arrays_;
    std::span<const std::uint64_t> numbering_;
    std::span<const storage::RowRange> stale_;
    std::span<const RowId> ids_;
    Lexicon lexicon_;
    CsrArray<TextToken> tokens_;
    CsrArray<Posting> postings_;
    HashedKeys joins_;
};

/// Calls `visit(text, first, count)` for each run of two to `max_joined_words` of the words, with
/// their text written as one word: "mini golf" gives "minigolf". An `&` inside a run is left out,
/// and two numbers are never joined. A run comes again with the words' second spellings, if any has
/// one. `spelling(word, n)` gives a word's spelling n, or its last if it has fewer.
void for_each_join(const auto& words, const auto& spelling, const auto& visit) {
    std::string text;
    for (std::size_t first = 0; first + 1 < words.size(); ++first) {
        if (spelling(words[first], 0) == "&") continue;
        const std::size_t end = std::min(words.size(), first + WordIndex::max_joined_words);
        for (const std::size_t n : {0, 1}) {
            text = spelling(words[first], n);
            bool is_new = n == 0 || text != spelling(words[first], 0);
            for (std::size_t last = first + 1; last < end; ++last) {
                const std::string_view next = spelling(words[last], n);
                if (next == "&") continue;
                if (is_digit(text.back()) && is_digit(next.front())) break;
                text += next;
                is_new = is_new || next != spelling(words[last], 0);
                if (is_new) visit(std::string_view(text), first, last + 1 - first);
            }
        }
    }
}

}  // namespace vicinity::index

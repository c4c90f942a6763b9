// Which words of the rows each word of a query matches, and how closely.
#pragma once

#include "core/language/spelling.h"
#include "search/fuzzy/match_rows.h"

namespace vicinity::search {

/// How a word was relaxed to match another. The closest come first.
enum class WordStep : std::uint8_t {
    none,
    spelling,  ///< A variant or an abbreviation.
    spacing,   ///< Words were joined, or a word split.
    stem,
    unfinished,  ///< The query's last word starts the other.
    compound,    ///< The word is a part of the other.
    typo,
};

/// The words of FOR.
struct QueryText {
    /// Their masks fit 32 bits.
    static constexpr std::size_t max_words = 32;

    /// @throws Error `too_large`
    QueryText(std::string_view text, Analyzer& analyzer);

    std::vector<SpeltWord> words;
    bool may_be_unfinished = false;  ///< No space follows the last word.
};

/// A bit for each of `count` consecutive words of the query, from `first`.
constexpr std::uint64_t word_mask(std::size_t first, std::size_t count) {
    return ((std::uint64_t{1} << count) - 1) << first;
}

/// A word of the rows matches `count` consecutive words of the query, from `first`.
struct WordLink {
    WordNumber word;
    std::uint8_t first;
    std::uint8_t count;
    WordStep step;
};

/// All the links, by word and then by `first` and `count`. The base's words are looked up in its
/// lexicon, and every word of the unindexed rows is compared.
std::vector<WordLink> link_words(const QueryText& query, const MatchRows& rows, Stemmer& stemmer,
                                 Cancellation& cancellation);

}  // namespace vicinity::search

// How well one row's text matches each word of a query. It follows BM25F (Robertson, Zaragoza and
// Taylor, "Simple BM25 Extension to Multiple Weighted Fields") in weighing a match by its field and
// by that field's length. But each item is normalized by itself, and only a word's best item
// counts, so a row neither gains nor loses by having many names.
//
// A word's strength in an item, above 0 and at most 1, is the product of three factors:
// - its similarity to the word that it matched. If no row matches the word closely, similarities
//   are scaled up, so that fields and fits count as much for a mistyped word as for a correct one;
// - the weight of the item's field;
// - the item's fit: 1 if the query matches all of the item, and otherwise less, by the share.
#pragma once

#include "search/fuzzy/word_links.h"

namespace vicinity::search {

/// A word's best strengths in a row. Being of a kind and being named after it add up a little.
struct WordStrength {
    double as_kind = 0;
    double elsewhere = 0;

    double total() const;
};

/// How much of a row's address a query asks for.
enum class AddressMatch : std::uint8_t {
    none,
    street,  ///< Its street, with a number that the row does not have.
    whole,   ///< Its street and its house number.
};

/// Not thread-safe. The query, the rows and the links must outlive it.
class TextScorer {
public:
    /// How one word of the query was matched, if `words` is not empty.
    struct WordMatch {
        WordStrength strength;
        WordStep step = WordStep::none;
        std::span<const WordNumber> words;  ///< Those of the row.
        std::size_t count = 0;  ///< Of the query's words that it spans, if it is the first.
    };

    TextScorer(const QueryText& query, const MatchRows& rows, std::span<const WordLink> links);

    /// One for each word of the query, valid until the next call. Unless the row `may_join`, no
    /// word of the query may be a run of the row's words joined.
    std::span<const WordMatch> match(Slot slot, bool may_join);

    /// Raises `bound` to at least the strength that the link can give that word of the query in the
    /// posting's row, if the row joins no words.
    void raise(WordStrength& bound, std::size_t word, WordLink link,
               index::WordIndex::Posting posting) const;

    std::span<const WordLink> links_of(WordNumber word) const;

private:
    /// A run of the query's words that matches a run of an item's. One of the two has one word.
    struct Pairing {
        WordStep step;
        std::size_t first;
        std::size_t count;
        std::size_t position;
        std::size_t length;
    };

    struct Hit {
        Pairing pairing;
        TextItem item;
        double fit = 0;
        bool covers_item = false;  // Whether the query matches each of the item's words.
    };

    double similarity(std::size_t word, WordStep step) const;
    void pair_words(TextItem item, bool may_join);
    void add_hits(TextItem item);
    AddressMatch match_address() const;
    void score_hits();

    const QueryText& query_;
    const MatchRows& rows_;
    std::span<const WordLink> links_;
    std::uint64_t query_numbers_ = 0;  // A mask of the words that have a digit.
    std::vector<double> boosts_;       // Of each word's similarities.
    std::vector<Pairing> pairings_;    // Of one item.
    std::vector<Hit> hits_;            // Of one row.
    std::vector<WordMatch> matches_;
};

}  // namespace vicinity::search

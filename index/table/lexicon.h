#pragma once

#include "core/base/cancellation.h"
#include "core/language/analyzer.h"
#include "index/common/csr_array.h"
#include "index/common/hashed_keys.h"

namespace vicinity::index {

/// The distinct words of a word index, with their spellings (core/language/variants.h). Each search
/// gives a superset of the words that have a fitting spelling, which the caller must check.
class Lexicon {
public:
    /// A word's number is its index in `words`.
    static storage::Arrays build(std::span<const std::string_view> words,
                                 Cancellation& cancellation);

    void read(storage::Arrays::Reader& reader);

    WordNumber size() const { return static_cast<WordNumber>(words_.size()); }
    std::string_view word(WordNumber word) const { return words_.text(word); }

    std::size_t spelling_count(WordNumber word) const {
        return first_spellings_[word + 1] - first_spellings_[word];
    }

    /// The last if it has fewer.
    std::string_view spelling(WordNumber word, std::size_t n) const {
        return spellings_.text(first_spellings_[word] + std::min(n, spelling_count(word) - 1));
    }

    // These append to `found`, and may repeat a word.
    void find_equal(std::string_view text, std::vector<WordNumber>& found) const;
    void find_starting(std::string_view prefix, std::vector<WordNumber>& found) const;

    /// Those that have this stem, are one typo from the text, or have it as a later part.
    void find_alike(std::string_view text, std::string_view stem,
                    std::vector<WordNumber>& found) const;

private:
    struct Entry {
        static constexpr std::size_t stored_size = 8;

        std::uint32_t spelling;
        WordNumber word;
    };

    Texts words_;
    Texts spellings_;                                 // Word by word.
    std::span<const std::uint32_t> first_spellings_;  // Of each word, and then their count.
    std::span<const Entry> sorted_;                   // In byte order of the spellings.
    HashedKeys near_;   // The words by their spellings' stems and typo keys.
    HashedKeys parts_;  // The words by their spellings' compound keys.
};

}  // namespace vicinity::index

// The other ways in which people write a word, which fuzzy search takes for the word itself.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace vicinity {

/// The spellings of a word that was folded with its umlauts kept (see words.h). Two words are
/// variants of each other if they share a spelling. So "müller" meets both "muller" and "mueller",
/// but those two do not meet, and neither do "poet" and "pot".
///
/// The first is the word without its umlauts and apostrophes, and with one form of each kana,
/// digit and Arabic letter. The rest follow in this order, where they differ: with its umlauts
/// written out; without a possessive ending or an article; with "-str" written out.
std::vector<std::string> spellings_of(std::string_view word);

/// A word with its spellings.
struct SpeltWord {
    explicit SpeltWord(std::string word) : text(std::move(word)), spellings(spellings_of(text)) {}

    /// The last if it has fewer.
    std::string_view spelling(std::size_t n) const {
        return spellings[std::min(n, spellings.size() - 1)];
    }

    std::string text;
    std::vector<std::string> spellings;
};

/// What an abbreviation may stand for, and the abbreviations of a word: "st" gives "saint" and
/// "street", and each of those gives "st". "&" counts as an abbreviation of "and".
std::vector<std::string_view> abbreviation_partners(std::string_view word);

}  // namespace vicinity

// Stems and typos, by which fuzzy search lets one word match another. Words must be folded first
// (see words.h).
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct sb_stemmer;

namespace vicinity {

/// The Snowball stemmer for English. It leaves most words of other languages unchanged. Not
/// thread-safe.
class Stemmer {
public:
    Stemmer();
    std::string stem(std::string_view word);

    /// Whether that is the word's stem. For most words it can tell without stemming.
    bool has_stem(std::string_view word, std::string_view wanted);

private:
    std::unique_ptr<sb_stemmer, void (*)(sb_stemmer*)> handle_;
};

/// Such a word counts as a number, which matches only itself: "12", "12a" or "A1".
bool has_digit(std::string_view word);

/// Whether the words are one typo apart: a letter was left out, added or changed, or two adjacent
/// letters were swapped. The longer word must have 4 to 32 letters, and neither may be a number.
bool is_typo(std::string_view a, std::string_view b);

/// The word, and the word with each of its letters deleted in turn. Any two words that `is_typo`
/// accepts share one of these keys, so an index of them finds the candidates for a typo (the
/// symmetric delete method).
std::vector<std::string> typo_keys(std::string_view word);

}  // namespace vicinity

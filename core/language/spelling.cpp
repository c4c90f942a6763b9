#include "core/language/spelling.h"

#include <libstemmer.h>

#include <algorithm>
#include <limits>

#include "core/base/text.h"

namespace vicinity {
namespace {

/// Free choices. One edit turns a shorter word into too many others, and the size of a word's keys
/// is quadratic in its length.
constexpr std::size_t min_letters = 4;
constexpr std::size_t max_letters = 32;

/// Anything longer is not an English word, and is left as it is.
constexpr std::size_t max_stemmed_bytes = 128;

std::string_view first_letter(std::string_view text) {
    return text.substr(0, std::max<std::size_t>(text.empty() ? 0 : utf8_length(text), 1));
}

std::string_view after_first(std::string_view text) {
    return text.substr(first_letter(text).size());
}

bool may_have_typo(std::size_t letters) {
    return letters >= min_letters && letters <= max_letters;
}

}  // namespace

Stemmer::Stemmer() : handle_(sb_stemmer_new("english", "UTF_8"), sb_stemmer_delete) {
    if (!handle_) throw std::bad_alloc();
}

std::string Stemmer::stem(std::string_view word) {
    if (word.size() > max_stemmed_bytes || !is_utf8(word)) return std::string(word);
    const sb_symbol* stem =
        sb_stemmer_stem(handle_.get(), reinterpret_cast<const sb_symbol*>(word.data()),
                        static_cast<int>(word.size()));
    if (stem == nullptr) throw std::bad_alloc();
    return {reinterpret_cast<const char*>(stem),
            static_cast<std::size_t>(sb_stemmer_length(handle_.get()))};
}

// Stemming changes at most the last three letters of what it keeps, as in "dying" to "die".
bool Stemmer::has_stem(std::string_view word, std::string_view wanted) {
    const std::size_t kept = std::max<std::size_t>(wanted.size(), 4) - 3;
    return word.starts_with(wanted.substr(0, kept)) && stem(word) == wanted;
}

bool has_digit(std::string_view word) {
    return std::ranges::any_of(word, is_digit);
}

bool is_typo(std::string_view a, std::string_view b) {
    if (a.size() > b.size() + 4 || b.size() > a.size() + 4 || a == b) return false;
    std::string_view x = a;
    std::string_view y = b;
    for (; first_letter(x) == first_letter(y); y = after_first(y)) x = after_first(x);
    const std::string_view x_rest = after_first(x);
    const std::string_view y_rest = after_first(y);
    const bool is_swap = first_letter(x) == first_letter(y_rest) &&
                         first_letter(y) == first_letter(x_rest) &&
                         after_first(x_rest) == after_first(y_rest);
    return (x_rest == y_rest || x_rest == y || x == y_rest || is_swap) && !has_digit(a) &&
           !has_digit(b) && may_have_typo(std::max(count_characters(a), count_characters(b)));
}

std::vector<std::string> typo_keys(std::string_view word) {
    std::vector<std::string> keys{std::string(word)};
    if (has_digit(word) || !may_have_typo(count_characters(word))) return keys;
    for (std::string_view rest = word; !rest.empty(); rest = after_first(rest)) {
        keys.push_back(
            std::string(word.substr(0, word.size() - rest.size())).append(after_first(rest)));
    }
    return keys;
}

}  // namespace vicinity

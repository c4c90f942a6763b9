#include "core/language/compounds.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/language/spelling.h"

namespace vicinity {
namespace {

constexpr std::string_view short_heads =
    "amt bad hof see weg bach bahn bank berg burg dorf haus park";

// Free choices.
constexpr std::size_t min_syllables = 2;
constexpr std::size_t min_rest_letters = 3;
constexpr std::size_t key_letters = 4;
constexpr std::size_t max_compound_bytes = 128;

/// Kana are U+3040 to U+30FF, and Hangul's syllables U+AC00 to U+D7A3.
bool starts_with_syllable(std::string_view word) {
    return (word >= "\u3040" && word < "\u3100") || (word >= "\uAC00" && word < "\uD7A4");
}

/// All of the word if it is shorter.
std::string_view first_letters(std::string_view word, std::size_t count) {
    std::size_t size = 0;
    for (; count > 0 && size < word.size(); --count) {
        size += std::max<std::size_t>(utf8_length(word.substr(size)), 1);
    }
    return word.substr(0, size);
}

}  // namespace

bool is_part_of(std::string_view part, std::string_view compound) {
    if (part.size() >= compound.size() || compound.size() > max_compound_bytes) return false;
    for (std::size_t at = compound.find(part); at != std::string_view::npos;
         at = compound.find(part, at + 1)) {
        if (has_digit(compound)) return false;
        const std::size_t letters = count_characters(part);
        if (starts_with_syllable(part)) return letters >= min_syllables;
        const std::size_t before = count_characters(compound.substr(0, at));
        const std::size_t after = count_characters(compound.substr(at + part.size()));
        const std::size_t min_rest = letters > key_letters ? min_rest_letters : key_letters;
        const auto is_enough = [min_rest](std::size_t rest) {
            return rest == 0 || rest >= min_rest;
        };
        if ((letters >= key_letters && is_enough(before) && is_enough(after)) ||
            (after == 0 && before >= min_rest_letters && is_one_of(part, short_heads))) {
            return true;
        }
    }
    return false;
}

bool may_start_compound(std::string_view part) {
    return count_characters(part) >= (starts_with_syllable(part) ? min_syllables : key_letters);
}

std::string_view part_key(std::string_view part) {
    return first_letters(part, starts_with_syllable(part) ? min_syllables : key_letters);
}

std::vector<std::string_view> compound_keys(std::string_view compound) {
    std::vector<std::string_view> keys;
    if (has_digit(compound) || compound.size() > max_compound_bytes) return keys;
    std::string_view rest = compound;
    for (std::size_t before = 1; !rest.empty(); ++before) {
        rest.remove_prefix(first_letters(rest, 1).size());
        const std::string_view key = part_key(rest);
        const std::size_t letters = count_characters(key);
        if (starts_with_syllable(rest)
                ? letters == min_syllables
                : before >= min_rest_letters &&
                      (letters == key_letters || is_one_of(key, short_heads))) {
            keys.push_back(key);
        }
    }
    return keys;
}

}  // namespace vicinity

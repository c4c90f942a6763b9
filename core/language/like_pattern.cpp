#include "core/language/like_pattern.h"

#include <unicode/uchar.h>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vicinity {
namespace {

// Numbers beyond Unicode: the wildcards, and then one for each byte that is not UTF-8.
constexpr char32_t any_characters = 0x11'0000;
constexpr char32_t any_one_character = any_characters + 1;
constexpr char32_t first_stray_byte = any_characters + 2;

/// Removes the first character from text that is not empty.
char32_t take_character(std::string_view& text) {
    const auto lead = static_cast<unsigned char>(text.front());
    const std::size_t length = is_ascii(text.front()) ? 1 : utf8_length(text);
    char32_t character = length == 0   ? first_stray_byte + lead
                         : length == 1 ? lead
                                       : lead & (0x7FU >> length);
    for (std::size_t i = 1; i < length; ++i) character = character << 6 | (text[i] & 0x3F);
    text.remove_prefix(std::max<std::size_t>(length, 1));
    return character;
}

/// Folding alone would leave İ as it is, and lower case alone would leave ς unlike σ.
char32_t without_case(char32_t character) {
    if (character < 0x80) return to_lower(static_cast<char>(character));
    return u_foldCase(u_tolower(static_cast<UChar32>(character)), U_FOLD_CASE_DEFAULT);
}

char32_t only_character_of(std::string_view escape) {
    if (!escape.empty()) {
        const char32_t character = take_character(escape);
        if (escape.empty()) return character;
    }
    throw Error(ErrorCode::invalid_argument, "ESCAPE takes a single character");
}

}  // namespace

LikePattern::LikePattern(std::string_view pattern, std::optional<std::string_view> escape) {
    // Without an escape, this is a number that no character has.
    const char32_t escape_character = escape ? only_character_of(*escape) : any_characters;
    while (!pattern.empty()) {
        const char32_t character = take_character(pattern);
        if (character != escape_character) {
            symbols_.push_back(character == '%'   ? any_characters
                               : character == '_' ? any_one_character
                                                  : without_case(character));
        } else if (pattern.empty()) {
            throw Error(ErrorCode::invalid_argument,
                        "a pattern cannot end with its escape character");
        } else {
            symbols_.push_back(without_case(take_character(pattern)));
        }
    }
}

// Greedy wildcard matching. After a mismatch only the latest `%` takes one more character, because
// whatever an earlier one could take, the latest can take too. Each retry starts further on in the
// text, so the loop ends.
bool LikePattern::matches(std::string_view text, Cancellation& cancellation) const {
    std::size_t next = 0;
    std::size_t after_wildcard = 0;  // Zero until there has been a `%`.
    std::string_view retry_text;
    while (!text.empty()) {
        if (next < symbols_.size() && symbols_[next] == any_characters) {
            after_wildcard = ++next;
            if (next == symbols_.size()) return true;
            retry_text = text;
            continue;
        }
        const char32_t character = without_case(take_character(text));
        if (next < symbols_.size() &&
            (symbols_[next] == character || symbols_[next] == any_one_character)) {
            ++next;
            continue;
        }
        if (after_wildcard == 0) return false;
        cancellation.poll();
        take_character(retry_text);
        text = retry_text;
        next = after_wildcard;
    }
    while (next < symbols_.size() && symbols_[next] == any_characters) ++next;
    return next == symbols_.size();
}

}  // namespace vicinity

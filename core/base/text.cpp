#include "core/base/text.h"

#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <numeric>

namespace vicinity {
namespace {

constexpr bool continues_character(char c) {
    return (static_cast<unsigned char>(c) & 0xC0U) == 0x80;
}

template <class Number>
std::optional<Number> parse_whole(std::string_view text) {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    Number number{};
    const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (failure != std::errc{} || end != text.data() + text.size()) return std::nullopt;
    return number;
}

/// The fewest insertions, deletions, substitutions and swaps of adjacent bytes that turn `a` into
/// `b`: the restricted Damerau-Levenshtein distance, computed with three rows of its table.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> older(b.size() + 1);
    std::vector<std::size_t> previous(b.size() + 1);
    std::vector<std::size_t> current(b.size() + 1);
    std::iota(current.begin(), current.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        older.swap(previous);
        previous.swap(current);
        current[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            current[j] = std::min({previous[j] + 1, current[j - 1] + 1,
                                   previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                current[j] = std::min(current[j], older[j - 2] + 1);
            }
        }
    }
    return current.back();
}

}  // namespace

std::string to_lower(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) c = to_lower(c);
    return lower;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
    return std::ranges::equal(a, b, [](char x, char y) { return to_lower(x) == to_lower(y); });
}

bool is_one_of(std::string_view word, std::string_view list) {
    for (std::size_t start = 0; start < list.size(); ++start) {
        const std::size_t first = start;
        while (start < list.size() && list[start] != ' ') ++start;
        if (start - first == word.size() &&
            equal_ignoring_case(word, list.substr(first, word.size())))
            return true;
    }
    return false;
}

std::string_view trim(std::string_view text) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (;;) {
        const std::size_t end = text.find(separator);
        parts.push_back(text.substr(0, end));
        if (end == std::string_view::npos) return parts;
        text.remove_prefix(end + 1);
    }
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
    std::string joined;
    for (const std::string& part : parts) {
        if (&part != parts.data()) joined += separator;
        joined += part;
    }
    return joined;
}

std::string to_hex(std::string_view bytes) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string hex(2 * bytes.size(), '0');
    char* next = hex.data();
    for (const char c : bytes) {
        *next++ = digits[static_cast<unsigned char>(c) / 16];
        *next++ = digits[static_cast<unsigned char>(c) % 16];
    }
    return hex;
}

std::string enclose(std::string_view text, char mark) {
    std::string out(1, mark);
    for (const char c : text) out.append(c == mark ? 2 : 1, c);
    return out + mark;
}

std::string excerpt(std::string_view text) {
    std::size_t length = 60;
    if (text.size() <= length) return "'" + std::string(text) + "'";
    while (length > 0 && continues_character(text[length])) --length;
    return "'" + std::string(text.substr(0, length)) + "...'";
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
    return parse_whole<std::int64_t>(text);
}

std::optional<double> parse_number(std::string_view text) {
    const auto number = parse_whole<double>(text);
    return number && std::isfinite(*number) ? number : std::nullopt;
}

void append_number(std::string& out, double number) {
    std::array<char, 48> digits{};
    const double size = std::abs(number);
    const bool plain = size == 0 || (size >= 1e-7 && size < 1e15);
    const auto format = plain ? std::chars_format::fixed : std::chars_format::scientific;
    out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number, format).ptr);
}

std::string format_number(double number) {
    std::string text;
    append_number(text, number);
    return text;
}

std::size_t utf8_length(std::string_view text) {
    if (text.empty()) return 0;
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
    const auto available = static_cast<std::int32_t>(std::min<std::size_t>(text.size(), 4));
    std::int32_t length = 0;
    UChar32 character = 0;
    U8_NEXT(bytes, length, available, character);
    return character < 0 ? 0 : static_cast<std::size_t>(length);
}

bool is_all_ascii(std::string_view text) {
    std::uint64_t seen = 0;
    for (std::uint64_t chunk = 0; text.size() >= sizeof chunk; text.remove_prefix(sizeof chunk)) {
        std::memcpy(&chunk, text.data(), sizeof chunk);
        seen |= chunk;
    }
    return (seen & 0x8080'8080'8080'8080) == 0 && std::ranges::all_of(text, is_ascii);
}

bool is_utf8(std::string_view text) {
    if (is_all_ascii(text)) return true;
    while (!text.empty()) {
        const std::size_t length = is_ascii(text.front()) ? 1 : utf8_length(text);
        if (length == 0) return false;
        text.remove_prefix(length);
    }
    return true;
}

std::size_t count_characters(std::string_view text) {
    return text.size() - std::ranges::count_if(text, continues_character);
}

std::string did_you_mean(std::string_view word, std::span<const std::string> known) {
    const std::string wanted = to_lower(word.substr(0, 64));
    std::size_t min_distance = (wanted.size() <= 4 ? 1 : 2) + 1;
    const std::string* nearest = nullptr;
    for (const std::string& name : known) {
        const std::size_t distance = edit_distance(wanted, to_lower(name));
        if (distance < std::min(min_distance, wanted.size())) {
            min_distance = distance;
            nearest = &name;
        }
    }
    return nearest == nullptr || min_distance == 0 ? "" : "did you mean " + *nearest + "?";
}

std::string did_you_mean(std::string_view word, std::string_view list) {
    return did_you_mean(word, words_in(list));
}

std::vector<std::string> words_in(std::string_view list) {
    const auto words = split(list, ' ');
    return {words.begin(), words.end()};
}

}  // namespace vicinity

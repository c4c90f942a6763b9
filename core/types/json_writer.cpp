#include "core/types/json_writer.h"

#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <utility>

#include "core/base/text.h"
#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"

namespace vicinity {
namespace {

// This file works on eight bytes at once, in a word whose lowest byte is the first (SWAR).
static_assert(std::endian::native == std::endian::little);
constexpr std::uint64_t ones = 0x0101'0101'0101'0101;
constexpr std::int64_t eight_digit_limit = 100'000'000;

/// A byte for each decimal digit of a number below that limit. It is split into halves of four
/// digits, then two, then one. Each division is a multiplication and a shift, which is exact for
/// numbers so small, and so can be done for all the parts together.
std::uint64_t eight_digits(std::uint64_t number) {
    const std::uint64_t fours = number / 10'000 | (number % 10'000) << 32;
    const std::uint64_t hundreds = (fours * 10'486 >> 20) & 0x0000'007F'0000'007F;
    const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const std::uint64_t tens = (twos * 103 >> 10) & 0x000F'000F'000F'000F;
    return tens | (twos - 10 * tens) << 8;
}

void write_digits(char* to, std::uint64_t digits) {
    const std::uint64_t text = digits + '0' * ones;
    std::memcpy(to, &text, sizeof text);
}

/// Returns the number's end. It may overwrite up to seven bytes past that.
char* write_short_integer(char* to, std::uint64_t number) {
    const std::uint64_t digits = eight_digits(number);
    const int leading_zeros = std::min(std::countr_zero(digits) / 8, 7);
    write_digits(to, digits >> 8 * leading_zeros);
    return to + sizeof digits - leading_zeros;
}

/// The length of the text's start that a JSON string can hold as it is, counting only ASCII.
std::size_t plain_length(std::string_view text) {
    std::size_t length = 0;
    // A subtraction sets the high bit of the first byte that is too small.
    for (std::uint64_t word = 0; length + sizeof word <= text.size(); length += sizeof word) {
        std::memcpy(&word, text.data() + length, sizeof word);
        const std::uint64_t flags = word | (word - ' ' * ones) | ((word ^ '"' * ones) - ones) |
                                    ((word ^ '\\' * ones) - ones);
        if ((flags & 0x80 * ones) != 0) break;
    }
    const auto is_plain = [](char c) { return is_ascii(c) && c >= ' ' && c != '"' && c != '\\'; };
    while (length < text.size() && is_plain(text[length])) ++length;
    return length;
}

}  // namespace

std::string& JsonWriter::flush() {
    return out_.append(buffer_.data(), std::exchange(size_, 0));
}

void JsonWriter::string(std::string_view text) {
    raw("\"");
    const std::size_t plain = plain_length(text);
    raw({text.data(), plain});
    if (plain < text.size()) escape(text.substr(plain));
    raw("\"");
}

void JsonWriter::escape(std::string_view text) {
    while (!text.empty()) {
        const char c = text.front();
        std::size_t length = plain_length(text);
        if (length > 0) {
            raw(text.substr(0, length));
        } else if (c == '"') {
            raw("\\\"");
        } else if (c == '\\') {
            raw("\\\\");
        } else if (c == '\n') {
            raw("\\n");
        } else if (!is_ascii(c)) {
            length = utf8_length(text);
            raw(length == 0 ? "\\ufffd" : text.substr(0, length));
        } else {
            raw("\\u00" + to_hex(text.substr(0, 1)));
        }
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
}

char* JsonWriter::room_for_number() {
    constexpr std::size_t room = 32;
    if (buffer_.size() - size_ < room) flush();
    return buffer_.data() + size_;
}

void JsonWriter::integer(std::int64_t number) {
    char* const start = room_for_number();
    const bool is_short = number >= 0 && number < eight_digit_limit;
    size_ += (is_short ? write_short_integer(start, number)
                       : std::to_chars(start, buffer_.end(), number).ptr) -
             start;
}

// Most stored numbers were read from a few decimals, as OpenStreetMap's coordinates are from seven.
// No two decimals of up to 15 digits are the same double. So if one of those reads back as this
// number, it is the shortest spelling, and finding it takes no search.
void JsonWriter::number(double number, std::string_view whole_suffix) {
    constexpr std::int64_t scale = 10'000'000;
    const double size = std::abs(number);
    const std::int64_t scaled =
        size < eight_digit_limit - 1 ? static_cast<std::int64_t>(size * (2 * scale) + 1) / 2 : 0;
    if (scaled == 0 || static_cast<double>(scaled) / scale != size) {
        const std::size_t start = flush().size();
        append_number(out_, number);
        if (out_.find_first_of(".e", start) == std::string::npos) out_ += whole_suffix;
        return;
    }
    char* end = room_for_number();
    if (number < 0) *end++ = '-';
    end = write_short_integer(end, scaled / scale);
    const std::uint64_t decimals = eight_digits(scaled % scale);
    if (decimals != 0) {
        write_digits(end, decimals);
        *end = '.';  // In place of the first of the eight, which is a zero.
        end += sizeof decimals - std::countl_zero(decimals) / 8;
    }
    size_ = end - buffer_.data();
    if (decimals == 0) raw(whole_suffix);
}

void JsonWriter::value(const Value& value) {
    if (const auto* text = std::get_if<std::string>(&value)) {
        string(*text);
    } else if (const auto* whole = std::get_if<std::int64_t>(&value)) {
        integer(*whole);
    } else if (const auto* real = std::get_if<double>(&value); real && std::isfinite(*real)) {
        number(*real, ".0");
    } else if (const auto* blob = std::get_if<Blob>(&value); blob == nullptr) {
        raw("null");
    } else if (const auto geometry = decode_geometry(blob->bytes)) {
        append_geojson(flush(), *geometry);
    } else {
        string(to_text(value));
    }
}

}  // namespace vicinity

#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/types/value.h"

namespace vicinity {

/// Appends JSON to a string by way of a small buffer. JSON comes in pieces of a few bytes, and
/// appending each to the string would cost more than making it. Call `flush` last.
class JsonWriter {
public:
    explicit JsonWriter(std::string& out) : out_(out) {}
    JsonWriter(const JsonWriter&) = delete;
    JsonWriter& operator=(const JsonWriter&) = delete;

    /// Text that is JSON already.
    [[gnu::always_inline]] void raw(std::string_view text) {
        const std::size_t size = size_;
        if (text.size() > buffer_.size() - size) return static_cast<void>(flush().append(text));
        std::char_traits<char>::copy(buffer_.data() + size, text.data(), text.size());
        size_ = size + text.size();
    }

    /// As `append_json_string` and `append_json` do.
    void string(std::string_view text);
    void value(const Value& value);

    /// As `append_number` does, and then `whole_suffix` if that has neither a point nor an
    /// exponent.
    void number(double number, std::string_view whole_suffix = "");

    /// Returns the string, which then has everything so far.
    std::string& flush();

private:
    void integer(std::int64_t number);
    void escape(std::string_view text);

    /// Where the next number goes, with room for any that is not written by `append_number`.
    char* room_for_number();

    std::string& out_;
    std::size_t size_ = 0;
    std::array<char, 512> buffer_;  // Only the first `size_` bytes are ever read.
};

}  // namespace vicinity

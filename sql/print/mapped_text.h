#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace vicinity::sql {

/// Generated SQL with a source map: each byte can be traced to a position in the user's text, so
/// that errors point there.
class MappedText {
public:
    const std::string& text() const { return text_; }
    bool empty() const { return text_.empty(); }

    /// Adds text that stands at `offset` of the source.
    void copy(std::string_view text, std::size_t offset);

    /// Adds text that stands for what the source has at `offset`.
    void replace(std::string_view text, std::size_t offset);

    /// Adds generated text, which maps to the position that the source has reached.
    MappedText& operator+=(std::string_view text);
    MappedText& operator+=(const MappedText& other);

    std::size_t source_offset(std::size_t offset) const;

private:
    struct Piece {
        std::size_t begin;
        std::size_t source;
        bool is_copy;
    };

    std::string text_;
    std::vector<Piece> pieces_;
};

}  // namespace vicinity::sql

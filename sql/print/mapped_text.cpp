#include "sql/print/mapped_text.h"

#include <algorithm>

namespace vicinity::sql {

void MappedText::copy(std::string_view text, std::size_t offset) {
    const bool continues =
        !pieces_.empty() && pieces_.back().is_copy && source_offset(text_.size()) == offset;
    if (!continues) pieces_.push_back({text_.size(), offset, true});
    text_ += text;
}

void MappedText::replace(std::string_view text, std::size_t offset) {
    pieces_.push_back({text_.size(), offset, false});
    text_ += text;
}

MappedText& MappedText::operator+=(std::string_view text) {
    if (!pieces_.empty() && pieces_.back().is_copy) {
        pieces_.push_back({text_.size(), source_offset(text_.size()), false});
    }
    text_ += text;
    return *this;
}

MappedText& MappedText::operator+=(const MappedText& other) {
    if (!other.empty() && (other.pieces_.empty() || other.pieces_.front().begin > 0)) *this += "";
    for (const Piece& piece : other.pieces_) {
        pieces_.push_back({text_.size() + piece.begin, piece.source, piece.is_copy});
    }
    text_ += other.text_;
    return *this;
}

std::size_t MappedText::source_offset(std::size_t offset) const {
    if (pieces_.empty()) return 0;
    const auto after = std::ranges::upper_bound(pieces_, offset, {}, &Piece::begin);
    if (after == pieces_.begin()) return after->source;
    const Piece& piece = *(after - 1);
    return piece.source + (piece.is_copy ? offset - piece.begin : 0);
}

}  // namespace vicinity::sql

#pragma once

#include "core/base/error.h"
#include "sql/parser/lexer.h"

namespace vicinity::sql {

/// A table's name, perhaps with its database's.
struct TableName {
    std::string database;
    std::string name;
    std::size_t offset = 0;
};

/// A cursor over a span of tokens, for the parsers. Past the span's end it shows a token of kind
/// `end`. A method that does not find what it expects throws Error `syntax_error`.
class TokenReader {
public:
    TokenReader(const Tokens& tokens, Span span)
        : tokens_(tokens),
          position_(span.begin),
          end_(span.end),
          past_{TokenKind::end, tokens[span.end].text, tokens[span.end].offset} {}

    const Tokens& tokens() const { return tokens_; }
    std::size_t position() const { return position_; }
    bool at_end() const { return position_ >= end_; }
    Span rest() const { return {position_, end_}; }

    const Token& peek(std::size_t ahead = 0) const {
        return position_ + ahead < end_ ? tokens_[position_ + ahead] : past_;
    }

    void go_back_to(std::size_t position) { position_ = position; }

    /// Moves past one token, and returns it.
    const Token& next() { return at_end() ? past_ : tokens_[position_++]; }

    /// Moves past one token, or past a whole group in parentheses.
    void skip() {
        if (!at_end()) position_ = skip_group(tokens_, position_);
    }

    /// Moves past these words, separated by single spaces, if they all come next.
    bool accept(std::string_view words);
    void expect(std::string_view words);
    void expect_end() const;

    std::string name(std::string_view what);
    TableName table_name();

    /// Moves past the next parentheses, and returns the tokens inside them.
    Span group();

    /// `choices` are the words that would fit, for a suggestion.
    [[noreturn]] void fail(std::string_view expected, std::string_view choices = {}) const;

private:
    const Tokens& tokens_;
    std::size_t position_;
    std::size_t end_;
    Token past_;
};

}  // namespace vicinity::sql

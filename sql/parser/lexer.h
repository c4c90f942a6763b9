#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/text.h"
#include "sql/parser/limits.h"

namespace vicinity::sql {

enum class TokenKind : std::uint8_t { word, quoted_name, string, literal, parameter, symbol, end };

struct Token {
    TokenKind kind = TokenKind::end;
    std::string_view text;  ///< As written, within the text that was read.
    std::size_t offset = 0;

    /// For `(`, the index of its `)`. For a parameter, its number as SQLite counts, from 1.
    std::size_t link = 0;

    /// Whether it is this keyword or symbol.
    bool is(std::string_view spelling) const {
        return (kind == TokenKind::word || kind == TokenKind::symbol) &&
               equal_ignoring_case(text, spelling);
    }
    bool is_any_of(std::string_view spellings) const {
        return (kind == TokenKind::word || kind == TokenKind::symbol) && is_one_of(text, spellings);
    }
    bool is_name() const { return kind == TokenKind::word || kind == TokenKind::quoted_name; }

    /// The text without its quotes.
    std::string name() const;
    std::size_t end_offset() const { return offset + text.size(); }
};

/// Whether SQLite takes the token for a keyword wherever it stands.
bool is_reserved_word(const Token& token);

using Tokens = std::vector<Token>;

/// Tokens from `begin` up to `end`.
struct Span {
    std::size_t begin = 0;
    std::size_t end = 0;

    bool empty() const { return begin == end; }
    bool contains(Span other) const { return begin <= other.begin && other.end <= end; }
};

/// SQLite's tokens, without spaces and comments, and then one of kind `end`. Parentheses balance
/// within each statement.
/// @throws Error `syntax_error` or `too_large`, with its offset.
Tokens tokenize(std::string_view text, const Limits& limits = {});

/// The index of the token after this one, or after its whole group if it is `(`.
inline std::size_t skip_group(const Tokens& tokens, std::size_t index) {
    return (tokens[index].is("(") ? tokens[index].link : index) + 1;
}

/// The span as it was written, from the start of its first token to the end of its last.
inline std::string_view text_of(const Tokens& tokens, Span span) {
    if (span.empty()) return {};
    return {tokens[span.begin].text.data(),
            tokens[span.end - 1].end_offset() - tokens[span.begin].offset};
}

/// The length of the text's first statement with its `;`, or nothing if the statement is
/// incomplete. It never throws, so a shell can split a script without parsing it.
std::optional<std::size_t> first_statement_length(std::string_view text);

/// Whether the text is only spaces, comments and semicolons.
bool is_blank(std::string_view text);

/// Finds the `;` that ends a statement, which in CREATE TRIGGER is the one after END.
class StatementEnd {
public:
    /// Takes the statement's tokens in order, and says whether this one ends it.
    bool is_at(const Token& token);

private:
    enum class State { start, after_create, plain, trigger, after_semicolon, after_end };
    State state_ = State::start;
};

}  // namespace vicinity::sql

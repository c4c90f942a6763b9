// What the parts of the parser share: names, and which words can be one.
#include "sql/parser/parser.h"

#include "core/types/quantity.h"
#include "sql/parser/find_syntax.h"

namespace vicinity::sql {
namespace {

bool runs_into_word(const Token& number, const Token& word) {
    return number.kind == TokenKind::literal && !number.text.ends_with('\'') &&
           (word.kind == TokenKind::word || word.text.starts_with('$')) &&
           word.offset == number.end_offset() && !is_unit_word(word.text);
}

}  // namespace

bool can_be_name(const Token& token) {
    return token.kind == TokenKind::string || (token.is_name() && !is_reserved_word(token));
}

bool is_constant_token(const Token& token) {
    return token.kind == TokenKind::literal || token.kind == TokenKind::string ||
           token.is_any_of("NULL CURRENT_TIME CURRENT_DATE CURRENT_TIMESTAMP");
}

bool is_join_word(const Token& token) {
    return token.is_any_of("CROSS FULL INNER LEFT NATURAL OUTER RIGHT");
}

void Parser::refuse(std::string_view hint) const {
    // Only a unit may touch a number. SQLite stops at any other word that does.
    for (std::size_t i = position(); i > 0 && !tokens()[i - 1].is(";"); --i) {
        if (!runs_into_word(tokens()[i - 1], tokens()[i])) continue;
        throw Error(ErrorCode::syntax_error, "unrecognized token: \"{}\"",
                    text_of(tokens(), {i - 1, i + 1}))
            .at(tokens()[i - 1].offset);
    }
    if (peek().text.empty()) {
        throw Error(ErrorCode::syntax_error, "incomplete input")
            .at(tokens()[position() - 1].end_offset());
    }
    const Token& found = peek();
    Error error(ErrorCode::syntax_error, "near \"{}\": syntax error", found.text);
    error.hint = hint;
    // A misspelt keyword is often taken for a name, and the error comes a token later.
    constexpr std::string_view common_keywords =
        "SELECT DISTINCT FROM WHERE GROUP HAVING ORDER LIMIT OFFSET JOIN LEFT INNER UNION VALUES "
        "INTO TABLE BETWEEN LIKE NULL RETURNING PRIMARY DEFAULT EXISTS DESC NEAREST FIND";
    for (std::size_t back = 0; back < 2 && back <= position() && error.hint.empty(); ++back) {
        const Token& token = tokens()[position() - back];
        if (token.kind == TokenKind::word) error.hint = did_you_mean(token.text, common_keywords);
    }
    throw std::move(error).at(found.offset);
}

void Parser::require(std::string_view word) {
    if (!accept(word)) refuse();
}

void Parser::require_any_of(std::string_view words) {
    if (!peek().is_any_of(words)) refuse();
    next();
}

/// Whether WINDOW, OVER or FILTER is there as a keyword. As in SQLite's tokenizer, that depends on
/// the tokens around it.
bool Parser::is_at_window_word(std::string_view word, std::size_t ahead) const {
    if (!peek(ahead).is(word)) return false;
    const Token& after = peek(ahead + 1);
    const bool has_name = can_be_name(after) && !after.is_any_of("FILTER INDEXED");
    if (word == "WINDOW") return has_name && peek(ahead + 2).is("AS");
    const bool follows_call = position() + ahead > 0 && tokens()[position() + ahead - 1].is(")");
    return follows_call && (after.is("(") || (word == "OVER" && has_name));
}

bool Parser::is_at_name(std::size_t ahead) const {
    return can_be_name(peek(ahead)) && !is_at_window_word("WINDOW", ahead) &&
           !is_at_window_word("OVER", ahead) && !is_at_window_word("FILTER", ahead);
}

bool Parser::is_at_bare_alias() const {
    return is_at_name() && !is_join_word(peek()) && !peek().is("INDEXED");
}

bool Parser::is_at_query(std::size_t ahead) const {
    return peek(ahead).is_any_of("SELECT WITH VALUES") || is_at_find(*this, ahead);
}

std::string Parser::sql_name() {
    if (!is_at_name()) refuse();
    return next().name();
}

TableName Parser::qualified_name() {
    TableName table{{}, {}, peek().offset};
    table.name = sql_name();
    if (accept(".")) table.database = std::exchange(table.name, sql_name());
    return table;
}

std::vector<std::string> Parser::name_list() {
    std::vector<std::string> names;
    require("(");
    do {
        names.push_back(sql_name());
    } while (accept(","));
    require(")");
    return names;
}

std::optional<std::string> Parser::alias() {
    return accept("AS") || is_at_bare_alias() ? std::optional(sql_name()) : std::nullopt;
}

}  // namespace vicinity::sql

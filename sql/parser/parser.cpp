// What the parts of the parser share: names, and which words can be one.
#include "sql/parser/parser.h"

#include <algorithm>
#include <array>

#include "sql/parser/find_syntax.h"

namespace vicinity::sql {
namespace {

/// SQLite's other keywords are names wherever its grammar has no other use for them. In order.
constexpr auto reserved_words = std::to_array<std::string_view>(
    {"add",     "all",        "alter",       "and",     "as",       "autoincrement",
     "between", "case",       "check",       "collate", "commit",   "constraint",
     "create",  "default",    "deferrable",  "delete",  "distinct", "drop",
     "else",    "escape",     "except",      "exists",  "foreign",  "from",
     "group",   "having",     "in",          "index",   "insert",   "intersect",
     "into",    "is",         "isnull",      "join",    "limit",    "not",
     "nothing", "notnull",    "null",        "on",      "or",       "order",
     "primary", "references", "returning",   "select",  "set",      "table",
     "then",    "to",         "transaction", "union",   "unique",   "update",
     "using",   "values",     "when",        "where"});
static_assert(std::ranges::is_sorted(reserved_words));

}  // namespace

bool is_reserved_word(const Token& token) {
    return token.kind == TokenKind::word &&
           std::ranges::binary_search(reserved_words, std::string_view(to_lower(token.text)));
}

bool is_join_word(const Token& token) {
    return token.is_any_of("CROSS FULL INNER LEFT NATURAL OUTER RIGHT");
}

void Parser::refuse() const {
    if (at_end()) {
        throw Error(ErrorCode::syntax_error, "incomplete input")
            .at(tokens()[position() - 1].end_offset());
    }
    const Token& found = peek();
    Error error(ErrorCode::syntax_error, "near \"{}\": syntax error", found.text);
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

bool Parser::is_at_name(std::size_t ahead) const {
    const Token& token = peek(ahead);
    return token.kind == TokenKind::string || (token.is_name() && !is_reserved_word(token));
}

bool Parser::is_at_window_clause() const {
    return peek().is("WINDOW") && is_at_name(1) && peek(2).is("AS");
}

bool Parser::is_at_bare_alias() const {
    return is_at_name() && !is_join_word(peek()) && !peek().is("INDEXED") && !is_at_window_clause();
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

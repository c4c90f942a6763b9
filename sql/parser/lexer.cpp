#include "sql/parser/lexer.h"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "core/base/error.h"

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

bool starts_word(char c) {
    return is_letter(c) || c == '_' || !is_ascii(c);
}

bool continues_word(char c) {
    return starts_word(c) || is_digit(c) || c == '$';
}

class Scanner {
public:
    explicit Scanner(std::string_view text) : text_(text) {}

    /// A quote that is never closed runs to the end, and sets `is_unclosed`.
    Token next() {
        skip_blanks();
        const std::size_t start = position_;
        const TokenKind kind = scan();
        return previous_ = {kind, text_.substr(start, position_ - start), start};
    }

    bool is_unclosed() const { return is_unclosed_; }

private:
    char peek(std::size_t ahead = 0) const {
        return position_ + ahead < text_.size() ? text_[position_ + ahead] : '\0';
    }

    void skip_while(bool (*belongs)(char)) {
        while (position_ < text_.size() && belongs(text_[position_])) ++position_;
    }

    void skip_past(std::string_view mark, std::size_t from) {
        const std::size_t found = text_.find(mark, position_ + from);
        position_ = found == std::string_view::npos ? text_.size() : found + mark.size();
    }

    void skip_blanks() {
        for (;;) {
            skip_while(is_space);
            if (peek() == '-' && peek(1) == '-') {
                skip_past("\n", 2);
            } else if (peek() == '/' && peek(1) == '*') {
                skip_past("*/", 2);
            } else if (text_.substr(position_).starts_with(byte_order_mark)) {
                position_ += 3;
            } else {
                return;
            }
        }
    }

    void skip_quoted(char closer) {
        do {
            is_unclosed_ = text_.find(closer, position_ + 1) == std::string_view::npos;
            skip_past({&closer, 1}, 1);
        } while (closer != ']' && peek() == closer);
    }

    /// Letters may follow directly, as the unit in `800m` does.
    void skip_number() {
        if (peek() == '0' && to_lower(peek(1)) == 'x') return skip_while(continues_word);
        skip_while(is_digit);
        if (peek() == '.') ++position_;
        skip_while(is_digit);
        const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
        if (to_lower(peek()) == 'e' && is_digit(peek(1 + sign))) position_ += 1 + sign;
        skip_while(is_digit);
    }

    /// There `@` is that of `table@view`.
    bool touches_name() const {
        return previous_.is_name() && previous_.end_offset() == position_ &&
               !is_reserved_word(previous_);
    }

    TokenKind scan() {
        if (position_ == text_.size()) return TokenKind::end;
        const char c = peek();
        if (to_lower(c) == 'x' && peek(1) == '\'') {
            ++position_;
            skip_quoted('\'');
            return TokenKind::literal;
        }
        if (starts_word(c)) {
            skip_while(continues_word);
            return TokenKind::word;
        }
        if (is_digit(c) || (c == '.' && is_digit(peek(1)))) {
            skip_number();
            return TokenKind::literal;
        }
        if (c == '\'' || c == '"' || c == '`' || c == '[') {
            skip_quoted(c == '[' ? ']' : c);
            return c == '\'' ? TokenKind::string : TokenKind::quoted_name;
        }
        if (c == '?' ||
            ((c == ':' || c == '$' || (c == '@' && !touches_name())) && continues_word(peek(1)))) {
            ++position_;
            skip_while(c == '?' ? is_digit : continues_word);
            return TokenKind::parameter;
        }
        const std::string_view rest = text_.substr(position_);
        position_ += rest.starts_with("->>") || rest.starts_with("<->")                 ? 3
                     : is_one_of(rest.substr(0, 2), "-> || <= >= <> != == << >> :: &&") ? 2
                                                                                        : 1;
        return TokenKind::symbol;
    }

    std::string_view text_;
    std::size_t position_ = 0;
    Token previous_;
    bool is_unclosed_ = false;
};

Error syntax_error(const Token& token, std::string message) {
    return Error(ErrorCode::syntax_error, std::move(message)).at(token.offset);
}

}  // namespace

bool is_reserved_word(const Token& token) {
    return token.kind == TokenKind::word &&
           std::ranges::binary_search(reserved_words, std::string_view(to_lower(token.text)));
}

std::string Token::name() const {
    if (kind != TokenKind::quoted_name && kind != TokenKind::string) return std::string(text);
    std::string name;
    for (std::size_t i = 1; i + 1 < text.size(); ++i) {
        name += text[i];
        if (text[i] == text.back()) ++i;
    }
    return name;
}

Tokens tokenize(std::string_view text, const Limits& limits) {
    limits.sql_bytes.require(text.size());
    if (const std::size_t zero = text.find('\0'); zero != std::string_view::npos) {
        throw Error(ErrorCode::syntax_error, "the SQL holds a NUL character").at(zero);
    }
    Tokens tokens;
    tokens.reserve(std::min<std::size_t>(text.size() / 3 + 2, 256));
    std::vector<std::size_t> open;
    std::unordered_map<std::string_view, std::size_t> named;
    std::size_t parameters = 0;
    for (Scanner scanner(text); tokens.empty() || tokens.back().kind != TokenKind::end;) {
        Token& token = tokens.emplace_back(scanner.next());
        if (scanner.is_unclosed()) throw syntax_error(token, "this quote is never closed");
        if (token.kind == TokenKind::parameter) {
            token.link = parameters + 1;
            if (token.text.front() != '?') {
                token.link = named.try_emplace(token.text, token.link).first->second;
            } else if (token.text.size() > 1) {
                token.link = parse_integer(token.text.substr(1)).value_or(0);
            }
            if (token.link == 0) throw syntax_error(token, "parameters are numbered from 1");
            parameters = std::max(parameters, token.link);
        } else if (token.is("(")) {
            open.push_back(tokens.size() - 1);
            if (limits.nesting.is_exceeded_by(open.size())) {
                throw limits.nesting.refusal().at(token.offset);
            }
        } else if (token.is(")")) {
            if (open.empty()) throw syntax_error(token, "this ) closes nothing");
            tokens[open.back()].link = tokens.size() - 1;
            open.pop_back();
        } else if (!open.empty() && (token.is(";") || token.kind == TokenKind::end)) {
            throw syntax_error(tokens[open.back()], "this ( is never closed");
        }
    }
    return tokens;
}

bool StatementEnd::is_at(const Token& token) {
    const bool is_semicolon = token.is(";");
    if (state_ == State::start || state_ == State::after_create) {
        if (token.is("CREATE")) {
            state_ = State::after_create;
        } else if (state_ == State::after_create && token.is("TRIGGER")) {
            state_ = State::trigger;
        } else if (!token.is_any_of("EXPLAIN TEMP TEMPORARY")) {
            state_ = State::plain;
        }
    }
    if (state_ == State::plain) return is_semicolon;
    if (state_ == State::after_end && is_semicolon) return true;
    if (state_ >= State::trigger) {
        const bool is_end = state_ == State::after_semicolon && token.is("END");
        state_ = is_end ? State::after_end : State::trigger;
        if (is_semicolon) state_ = State::after_semicolon;
    }
    return false;
}

std::optional<std::size_t> first_statement_length(std::string_view text) {
    Scanner scanner(text);
    StatementEnd end;
    for (Token token = scanner.next(); token.kind != TokenKind::end; token = scanner.next()) {
        if (end.is_at(token)) return token.end_offset();
    }
    return std::nullopt;
}

bool is_blank(std::string_view text) {
    Scanner scanner(text);
    Token token = scanner.next();
    while (token.is(";")) token = scanner.next();
    return token.kind == TokenKind::end;
}

}  // namespace vicinity::sql

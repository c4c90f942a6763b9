#include "sql/parser/token_reader.h"

namespace vicinity::sql {

bool TokenReader::accept(std::string_view words) {
    for (std::size_t count = 0;; ++count) {
        const std::size_t space = words.find(' ');
        if (!peek(count).is(words.substr(0, space))) return false;
        if (space == std::string_view::npos) {
            position_ += count + 1;
            return true;
        }
        words.remove_prefix(space + 1);
    }
}

void TokenReader::expect(std::string_view words) {
    if (!accept(words)) fail(words, words);
}

void TokenReader::expect_end() const {
    if (!at_end()) fail("the end of the statement");
}

void TokenReader::fail(std::string_view expected, std::string_view choices) const {
    const Token& found = peek();
    throw Error(ErrorCode::syntax_error, "expected {}, but found {}", expected,
                found.text.empty() ? "the end" : excerpt(found.text))
        .with_hint(found.kind == TokenKind::word && !choices.empty()
                       ? did_you_mean(found.text, choices)
                       : "")
        .at(found.offset);
}

std::string TokenReader::name(std::string_view what) {
    if (!peek().is_name() && peek().kind != TokenKind::string) fail(what);
    return tokens_[position_++].name();
}

TableName TokenReader::table_name() {
    TableName table{{}, {}, peek().offset};
    table.name = name("a table's name");
    if (accept(".")) table.database = std::exchange(table.name, name("a table's name"));
    return table;
}

Span TokenReader::group() {
    if (!peek().is("(")) fail("(");
    const Span inside{position_ + 1, peek().link};
    skip();
    return inside;
}

}  // namespace vicinity::sql

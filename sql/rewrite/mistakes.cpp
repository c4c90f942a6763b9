// Warnings for SQL that works in PostgreSQL, and that SQLite accepts but takes to mean something
// else.
#include "core/types/timestamp.h"
#include "sql/rewrite/rewrites.h"

namespace vicinity::sql {
namespace {

bool is_date(const Expression& expression, const Resolution& names) {
    const Token& token = names.token_of(expression);
    if (expression.kind == Expression::Kind::literal) {
        return token.kind == TokenKind::string ? spells_a_date(token.name())
                                               : token.is_any_of("CURRENT_DATE CURRENT_TIMESTAMP");
    }
    return names.of(expression).type.all == ColumnType::timestamp ||
           (expression.kind == Expression::Kind::cast && token.is("date") &&
            expression.is_postfix) ||
           (expression.kind == Expression::Kind::call && token.is_any_of("date datetime"));
}

}  // namespace

bool spells_a_date(const Value& value) {
    const auto* text = std::get_if<std::string>(&value);
    return text != nullptr && !parse_number(trim(*text)) && parse_instant(*text);
}

void warn_of_mistakes(Rewriting& rewriting, const Expression& expression) {
    using Kind = Expression::Kind;
    if (expression.kind != Kind::comparison && expression.kind != Kind::between &&
        expression.kind != Kind::in) {
        return;
    }
    const Resolution& names = rewriting.names;
    const auto number = std::ranges::find_if(expression.operands, [&names](const Expression* one) {
        const Facts& facts = names.of(names.meaning_of(*one));
        return facts.source != nullptr && facts.column &&
               (facts.type.all == ColumnType::integer || facts.type.all == ColumnType::real);
    });
    if (number == expression.operands.end()) return;
    // The hint has the column on the left, so an inequality may need turning round.
    std::string sign(names.token_of(expression).text);
    if (number != expression.operands.begin() && sign != "<>") {
        for (char& c : sign) c = c == '<' ? '>' : c == '>' ? '<' : c;
    }
    for (const Expression* operand : expression.operands) {
        const Expression& other = names.meaning_of(*operand);
        const bool is_parameter = other.kind == Kind::parameter;
        if (!is_parameter && !is_date(other, names)) continue;
        rewriting.findings.warnings.push_back(
            {fmt::format("{0} holds numbers, and every number is less than any date; if they are "
                         "Unix seconds, write {0} {1} unixepoch(...)",
                         text_of(rewriting.tokens, (*number)->span), sign),
             is_parameter ? std::optional(other.token) : std::nullopt});
    }
}

void warn_of_mistakes(Rewriting& rewriting, const SqlStatement& statement) {
    for (const ColumnDefinition& column : statement.definitions) {
        if (column.type == nullptr) continue;
        const Token& type = rewriting.tokens[column.type->span.begin];
        if (!type.is_any_of("serial bigserial smallserial serial2 serial4 serial8")) continue;
        rewriting.findings.warnings.push_back({fmt::format(
            "the type {} does not number the rows, so {} will be NULL unless it is given; write {} "
            "INTEGER PRIMARY KEY",
            type.text, column.name, column.name)});
    }
}

}  // namespace vicinity::sql

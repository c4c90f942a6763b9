#include "sql/commands/row_expression.h"

#include "core/base/text.h"
#include "sql/parser/lexer.h"

namespace vicinity::sql {

storage::RowExpression to_row_expression(const std::string& sql,
                                         const storage::TableSchema& table) {
    const Tokens tokens = tokenize(sql);
    storage::RowExpression expression{{""}};
    for (std::size_t i = 0; tokens[i].kind != TokenKind::end; ++i) {
        const Token& token = tokens[i];
        if (token.is_name() && tokens[i + 1].is(".") &&
            equal_ignoring_case(token.name(), table.name)) {
            ++i;
            continue;
        }
        if (token.kind == TokenKind::string && equal_ignoring_case(token.text, "'now'")) {
            throw Error(ErrorCode::invalid_argument, "a prominence cannot depend on the time");
        }
        if (i > 0 && token.offset > tokens[i - 1].end_offset()) expression.pieces.back() += ' ';
        const bool may_be_a_column = token.is_name() && !tokens[i + 1].is("(") &&
                                     (i == 0 || !tokens[i - 1].is_any_of("AS COLLATE"));
        if (const auto column = may_be_a_column ? storage::find_column(table.columns, token.name())
                                                : std::nullopt) {
            expression.pieces.insert(expression.pieces.end(), {table.columns[*column].name, ""});
        } else {
            expression.pieces.back() += token.text;
        }
    }
    return expression;
}

}  // namespace vicinity::sql

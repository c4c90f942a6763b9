#include "sql/commands/row_expression.h"

namespace vicinity::sql {
namespace {

storage::RowExpression translate(Translator translator, const Expression& expression,
                                 const storage::TableSchema& table) {
    // No SQL holds a NUL, so that can set the columns' names apart from the text between them.
    const std::string sql =
        std::move(translator)
            .row_expression(expression, {table.database, table.name}, [&table](std::size_t column) {
                return '\0' + table.columns[column].name + '\0';
            });
    const auto pieces = split(sql, '\0');
    return {{pieces.begin(), pieces.end()}};
}

}  // namespace

storage::RowExpression to_row_expression(const Command& command, const Expression& expression,
                                         const storage::TableSchema& table) {
    for (std::size_t i = expression.span.begin; i < expression.span.end; ++i) {
        if (!equal_ignoring_case(command.script.tokens[i].text, "'now'")) continue;
        throw Error(ErrorCode::invalid_argument, "a prominence cannot depend on the time");
    }
    return translate(command.translator(), expression, table);
}

storage::RowExpression to_row_expression(const Command& command, const std::string& sql,
                                         const storage::TableSchema& table) {
    const Script script("SELECT " + sql);
    const Select& query = *std::get<PlainStatement>(script.statements[0].form).statement->select;
    return translate({command.compiler, script, command.parameters},
                     *query.cores[0]->columns[0]->value, table);
}

}  // namespace vicinity::sql

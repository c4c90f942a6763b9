#include "sql/commands/commands.h"

namespace vicinity::sql {

Value Command::evaluate(const Expression& expression) const {
    Query query = compile(translator().value(expression));
    Row row;
    return Query::Run(query, parameters).next(row) ? row.front() : Value();
}

Options Command::evaluate(const OptionsSyntax& options) const {
    Options values;
    for (const auto& [name, expression] : options) {
        const Token& last = script.tokens[expression->span.end - 1];
        const bool is_bare = expression->span.end == expression->span.begin + 1 && last.is_name() &&
                             !last.is("NULL");
        values.set(name, is_bare ? Value(last.name()) : evaluate(*expression));
    }
    return values;
}

std::vector<datasets::File> Command::files_named(const Expression& expression) const {
    try {
        return files.resolve(to_text(evaluate(expression)));
    } catch (Error& error) {
        throw std::move(error).at(script.tokens[expression.span.begin].offset);
    }
}

}  // namespace vicinity::sql

#include "sql/rewrite/rewriting.h"

namespace vicinity::sql {

std::string Rewriting::name_of(const Source& source) {
    const TableReference* table = source.syntax;
    if (table != nullptr && table->name.name.empty() && !table->alias &&
        named_.insert(&source).second) {
        printer.wrap(*table, {}, Sql::of(" AS ", storage::quote_name(source.alias)));
    }
    return storage::quote_name(source.alias);
}

const Value& Rewriting::fix_parameter(const Token& parameter) {
    return findings.fixed_parameters
        .emplace_back(&parameter - tokens.data(), parameters.of(parameter).value)
        .second;
}

void Rewriting::replace_table(const Source& source, Sql sql) {
    const TableReference& table = *source.syntax;
    printer.replace(table, std::move(sql));
    // What replaces it may belong to no database.
    for (const Expression* name : source.names) {
        if (name->token < name->span.begin + 4) continue;
        printer.replace(*name, Sql::of(Span{name->span.begin + 2, name->span.end}));
    }
    if (source.join != nullptr && !table.name.name.empty() && !table.alias &&
        named_.insert(&source).second) {
        printer.wrap(table, {}, Sql::of(" AS ", storage::quote_name(source.alias)));
    }
}

// For the rows of a RIGHT JOIN that have no partner, SQLite reads the right-hand table once more,
// without any constraint, and so without a function's arguments. A subquery there is materialised.
void Rewriting::replace_table_with_call(const Source& source, std::string_view function,
                                        const Sql& arguments) {
    const Sql call = Sql::of(function, "(", arguments, ")");
    const bool is_read_again = source.join != nullptr && source.join->keeps_right;
    replace_table(source, is_read_again ? Sql::of("(SELECT * FROM ", call, ")") : call);
}

}  // namespace vicinity::sql

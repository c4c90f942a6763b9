// ALTER TABLE ... SET KEYWORDS and SET PROMINENCE.
#include "sql/commands/commands.h"
#include "sql/commands/row_expression.h"

namespace vicinity::sql {
namespace {

/// An index keeps its values, so it must depend on nothing but the row. That is SQLite's rule for a
/// generated column too, so SQLite is asked to compile one.
void require_function_of_row(storage::Connection& connection, const storage::TableSchema& table,
                             const std::string& sql) {
    std::string columns;
    for (const Column& column : table.columns) columns += storage::quote_name(column.name) + ", ";
    try {
        connection.prepare(
            fmt::format("CREATE TABLE _vicinity_trial ({}_vicinity_value AS ({}))", columns, sql),
            storage::Author::engine);
    } catch (const Error& error) {
        if (error.message.find("generated column") == std::string::npos &&
            error.message.find("misuse of") == std::string::npos) {
            throw;
        }
        throw Error(
            ErrorCode::invalid_argument,
            "a prominence may use only its row's columns, constants and deterministic functions")
            .with_hint("store any other value in a column first");
    }
}

void require_numbers(storage::Connection& connection, const storage::TableSchema& table,
                     const std::string& sql) {
    for (auto rows = connection.prepare(
             fmt::format("SELECT {}, ({}) FROM {}", table.rowid, sql, table.quoted()),
             storage::Author::user);
         rows.step();) {
        const Value value = rows.value(1);
        if (!is_null(value) && !trim(to_text(value)).empty() &&
            is_null(index::comparable_form(value, index::ValueKind::numbers))) {
            throw Error(ErrorCode::invalid_argument,
                        "a prominence must be a number, but row {} gives {}", rows.integer(0),
                        excerpt(to_text(value)));
        }
    }
}

}  // namespace

Result run(const Command& command, const SetKeywords& set) {
    storage::Catalog& catalog = command.state.catalog();
    const auto table =
        storage::require_table(catalog.connection(), set.table.name, set.table.database);
    const storage::Serial id = catalog.require_table(table, "can have its keywords set").id;
    std::vector<std::string> columns;
    for (const std::string& name : set.columns) {
        const auto column = storage::find_column(table.columns, name);
        if (!column) {
            throw Error(ErrorCode::not_found, "no such column: {}", name)
                .with_hint(did_you_mean(name, storage::names_of(table.columns)));
        }
        if (is_geometry(table.columns[*column].type)) {
            throw Error(ErrorCode::invalid_argument, "{} is a geometry, and has no keywords", name);
        }
        columns.push_back(table.columns[*column].name);
    }
    if (catalog.keywords(id) != columns) catalog.set_keywords(id, columns);
    return {};
}

Result run(const Command& command, const SetProminence& set) {
    storage::Catalog& catalog = command.state.catalog();
    storage::Connection& connection = catalog.connection();
    const auto table = storage::require_table(connection, set.table.name, set.table.database);
    const storage::Serial id = catalog.require_table(table, "can have its prominence set").id;
    std::optional<storage::RowExpression> expression;
    const Span span = set.expression->span;
    if (!equal_ignoring_case(text_of(command.script.tokens, span), "NULL")) {
        try {
            expression = to_row_expression(command, *set.expression, table);
            require_function_of_row(connection, table, expression->sql());
            require_numbers(connection, table, expression->sql());
        } catch (Error& error) {
            error.offset = command.script.tokens[span.begin].offset;
            throw;
        }
    }
    storage::ProminenceCatalog(connection).set(id, expression);
    return {};
}

}  // namespace vicinity::sql

// The target of a statement that writes rows or defines columns.
#include "sql/connection/authorizer.h"
#include "sql/parser/type_syntax.h"
#include "sql/rewrite/rewrites.h"
#include "sql/views/delta_table.h"

namespace vicinity::sql {
namespace {

using StatementKind = SqlStatement::Kind;

/// What a table cannot do without a `rows` view.
void require_no_rows_needed(const Rewriting& rewriting, const SqlStatement& statement,
                            const std::string& table) {
    if (statement.kind == StatementKind::drop_column) {
        throw needs_rows_view(table, "DROP COLUMN")
            .at(rewriting.tokens[statement.target->span.end].offset);
    }
    if (!statement.upserts.empty()) {
        throw needs_rows_view(table, "an upsert").at(statement.upserts.front().offset);
    }
    for (const ColumnDefinition& column : statement.definitions) {
        if (!column.dependency) continue;
        throw needs_rows_view(table, "a generated column or a foreign key").at(*column.dependency);
    }
}

/// An INSERT, or a change of columns, goes to the delta table of a table that has no `rows` view.
void redirect(Rewriting& rewriting, const SqlStatement& statement, const Source& target) {
    const TableReference& table = *statement.target;
    for (const TableName* name : {&table.name, &statement.new_name}) {
        if (storage::is_reserved(name->name)) throw reserved_name().at(name->offset);
    }
    // A write reaches every storage view, so the view in `table@view` is checked and then ignored.
    storage_view_of(rewriting, target);
    if (table.view) {
        rewriting.printer.replace(table, Sql::of(Span{table.span.begin, table.span.end - 2}));
    }
    const auto record = storage_of(rewriting, *target.row_type);
    if (!record || record->has_rows) return;
    require_no_rows_needed(rewriting, statement, record->name);
    if (statement.kind == StatementKind::insert ||
        (statement.alters_table() && statement.kind != StatementKind::rename_table)) {
        rewriting.printer.replace(table,
                                  Sql::of("main.", storage::quote_name(record->delta_table())));
    }
}

void spell_out_types(Rewriting& rewriting, const SqlStatement& statement) {
    for (const ColumnDefinition& column : statement.definitions) {
        if (column.type == nullptr) continue;
        TokenReader in(rewriting.tokens, column.type->span);
        const auto own = read_own_type(in);
        if (!own) continue;
        // Such words as GENERATED ALWAYS may follow the type.
        rewriting.printer.replace(*column.type,
                                  Sql::of(storage::declaration_of(own->type, own->plane_srid),
                                          in.at_end() ? "" : " ", in.rest()));
    }
}

/// What goes after `_vicinity_cast(value` to convert it for a geometry column that is part of a
/// key. Nothing for any other column. Their values are converted after the statement, but by then a
/// conflict could no longer be ignored or resolved.
std::optional<std::string> key_conversion(const RowType& row_type, std::string_view name) {
    const auto position = row_type.find(name);
    if (!position || !row_type.columns[*position].is_in_a_key) return std::nullopt;
    const Column& column = row_type.table->columns[*position];
    if (!is_geometry(column.type)) return std::nullopt;
    return fmt::format(", '{}', {})", storage::declaration_of(column),
                       enclose(row_type.table->name + "." + column.name, '\''));
}

void convert_keys(Rewriting& rewriting, std::span<const Assignment> assignments,
                  const RowType& table) {
    for (const Assignment& assignment : assignments) {
        const Expression& value = without_parentheses(*assignment.value);
        const Expressions values =
            value.kind == Expression::Kind::row ? value.operands : Expressions{assignment.value};
        for (std::size_t i = 0; i < values.size() && values.size() == assignment.columns.size();
             ++i) {
            if (const auto conversion = key_conversion(table, assignment.columns[i])) {
                rewriting.printer.wrap(*values[i], Sql::of("_vicinity_cast("),
                                       Sql::of(*conversion));
            }
        }
    }
}

void convert_inserted_keys(Rewriting& rewriting, const SqlStatement& insert, const RowType& table) {
    std::vector<std::string> columns = insert.columns;
    for (std::size_t i = 0; insert.columns.empty() && i < table.table->columns.size(); ++i) {
        if (!table.table->is_generated[i]) columns.push_back(table.columns[i].name);
    }
    if (rewriting.names.result_of(*insert.select).columns.size() != columns.size()) return;
    std::vector<std::string> given;
    std::vector<std::string> converted;
    for (const std::string& column : columns) {
        const std::string& own = given.emplace_back(fmt::format("_vicinity_{}", given.size()));
        const auto conversion = key_conversion(table, column);
        converted.push_back(conversion ? fmt::format("_vicinity_cast({}{}", own, *conversion)
                                       : own);
    }
    if (converted == given) return;
    // The WHERE keeps an upsert's ON from being taken for a join's.
    rewriting.printer.wrap(
        *insert.select, Sql::of("WITH _vicinity_rows(", join(given, ", "), ") AS ("),
        Sql::of(") SELECT ", join(converted, ", "), " FROM _vicinity_rows WHERE 1"));
}

}  // namespace

void rewrite_write(Rewriting& rewriting, const SqlStatement& statement, const Source& target) {
    spell_out_types(rewriting, statement);
    if (&statement == rewriting.statement &&
        (statement.writes_rows() || statement.alters_table())) {
        redirect(rewriting, statement, target);
    }
    const RowType& table = *target.row_type;
    if (!statement.writes_rows() || !table.table) return;
    convert_keys(rewriting, statement.assignments, table);
    for (const Upsert& upsert : statement.upserts)
        convert_keys(rewriting, upsert.assignments, table);
    if (statement.select != nullptr) convert_inserted_keys(rewriting, statement, table);
}

}  // namespace vicinity::sql

// Resolving the statements that write rows or define the schema.
#include "sql/parser/type_syntax.h"
#include "sql/resolve/resolver.h"

namespace vicinity::sql {
namespace {

Attribute attribute_defined_by(const ColumnDefinition& definition, const Tokens& tokens) {
    Column column{definition.name};
    if (definition.type != nullptr) {
        TokenReader in(tokens, definition.type->span);
        if (const auto own = read_own_type(in)) column.type = own->type;
    }
    Attribute attribute = RowType::attribute_for(column);
    if (!definition.collation.empty()) attribute.collation = definition.collation;
    return attribute;
}

}  // namespace

void Resolver::resolve(const SqlStatement& statement, const Scope* outer) {
    using Kind = SqlStatement::Kind;
    if (!statement.with.empty()) outer = &open_scope(outer, statement.with);
    if (statement.select != nullptr) resolve(*statement.select, outer);
    if (statement.target == nullptr) return visitor_.visit(statement, nullptr);

    const TableReference& table = *statement.target;
    auto columns = statement.kind == Kind::create_table ? std::make_shared<const RowType>()
                                                        : row_type(table.name);
    if (!statement.definitions.empty()) {
        RowType extended = *columns;
        for (const ColumnDefinition& definition : statement.definitions) {
            extended.columns.push_back(attribute_defined_by(definition, out_.tokens()));
        }
        columns = std::make_shared<const RowType>(std::move(extended));
    }
    Scope& scope = open_scope(outer);
    const bool is_trigger = statement.kind == Kind::create_trigger;
    Source& target =
        add_source(scope, is_trigger ? "new" : table.alias.value_or(table.name.name), columns);
    if (is_trigger) {
        target.needs_qualifier = true;
        add_source(scope, "old", columns).needs_qualifier = true;
    } else {
        target.syntax = &table;
    }
    for (const Expression* expression : statement.expressions) {
        resolve(expression, scope);
        // An index serves only the comparisons that have its collation.
        if (statement.kind == Kind::create_index && out_.of(*expression).type.has_instants) {
            collate_key(*expression);
        }
    }
    for (const SqlStatement* step : statement.body) resolve(*step, &scope);
    if (statement.writes_rows()) resolve_write(statement, scope, target);
    visitor_.visit(statement, &target);
}

void Resolver::resolve_write(const SqlStatement& statement, Scope& scope, const Source& target) {
    if (!statement.returning.empty()) {
        Scope& returned = open_scope(scope.outer);
        add_source(returned, statement.target->name.name, target.row_type);
        resolve(statement.returning, returned);
    }
    if (!statement.upserts.empty()) {
        add_source(scope, "excluded", target.row_type).needs_qualifier = true;
    }
    for (const Upsert& upsert : statement.upserts) {
        for (const Expression* expression : upsert.expressions) resolve(expression, scope);
        for (const Assignment& assignment : upsert.assignments) resolve(assignment.value, scope);
    }
    if (statement.kind == SqlStatement::Kind::insert) return;
    scope.statement = &statement;
    scope.where = statement.where;
    add_sources(scope, statement.from);
    resolve_conditions(statement.from, scope);
    for (const Assignment& assignment : statement.assignments) resolve(assignment.value, scope);
    resolve(statement.where, scope);
    for (const OrderTerm& term : statement.order) resolve_key(*term.key, scope, false);
    resolve_limit(statement, scope.outer);
    visitor_.visit(scope);
}

}  // namespace vicinity::sql

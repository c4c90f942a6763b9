// SQLite's statements, other than queries. Those that hold no expression, such as DROP and PRAGMA,
// are left to SQLite.
#include "sql/parser/parser.h"

namespace vicinity::sql {

const SqlStatement* Parser::statement() {
    const std::size_t begin = position();
    return statement(begin, common_tables());
}

const SqlStatement* Parser::statement(std::size_t begin, CommonTables with) {
    auto node = start<SqlStatement>();
    node->span.begin = begin;
    if (peek().is_any_of("INSERT REPLACE")) {
        node->with = std::move(with);
        read_insert(*node);
    } else if (peek().is_any_of("UPDATE DELETE")) {
        node->with = std::move(with);
        read_update_or_delete(*node);
    } else if (!with.empty() || peek().is_any_of("SELECT VALUES FIND")) {
        node->kind = SqlStatement::Kind::query;
        node->select = select_after(begin, std::move(with));
    } else if (accept("CREATE")) {
        read_create(*node);
    } else if (accept("ALTER TABLE")) {
        read_alter(*node);
    }
    while (node->kind == SqlStatement::Kind::other && !at_end()) skip();
    return finish(std::move(node));
}

TableReference* Parser::target(bool is_written) {
    auto table = start<TableReference>();
    table->name = qualified_name();
    if (is_written) read_storage_view(*table);
    TableReference* added = finish(std::move(table));
    if (is_written && accept("AS")) added->alias = sql_name();
    return added;
}

std::vector<Assignment> Parser::assignments() {
    require("SET");
    std::vector<Assignment> list;
    do {
        Assignment& assignment = list.emplace_back();
        assignment.columns = peek().is("(") ? name_list() : std::vector{sql_name()};
        if (!accept("==")) require("=");
        assignment.value = expression();
    } while (accept(","));
    return list;
}

void Parser::skip_conflict_policy() {
    if (accept("OR")) require_any_of(conflict_policies);
}

void Parser::read_insert(SqlStatement& statement) {
    statement.kind = SqlStatement::Kind::insert;
    if (next().is("INSERT")) skip_conflict_policy();
    require("INTO");
    statement.target = target(true);
    if (peek().is("(")) statement.columns = name_list();
    if (accept("DEFAULT")) {
        require("VALUES");
    } else {
        statement.select = select();
    }
    while (statement.select != nullptr && peek().is("ON")) {
        Upsert& upsert = statement.upserts.emplace_back(Upsert{next().offset});
        require("CONFLICT");
        if (accept("(")) {
            for (const OrderTerm& term : sort_list()) upsert.expressions.push_back(term.key);
            require(")");
            if (accept("WHERE")) upsert.expressions.push_back(expression());
        }
        require("DO");
        if (accept("NOTHING")) continue;
        require("UPDATE");
        upsert.assignments = assignments();
        if (accept("WHERE")) upsert.expressions.push_back(expression());
    }
    if (accept("RETURNING")) statement.returning = result_columns();
}

void Parser::read_update_or_delete(SqlStatement& statement) {
    const bool updates = next().is("UPDATE");
    statement.kind = updates ? SqlStatement::Kind::update : SqlStatement::Kind::remove;
    if (updates) {
        skip_conflict_policy();
    } else {
        require("FROM");
    }
    TableReference* table = target(true);
    read_index_clause(*table);
    statement.target = table;
    if (updates) statement.assignments = assignments();
    if (updates && accept("FROM")) statement.from = joins();
    if (accept("WHERE")) statement.where = expression();
    if (accept("RETURNING")) statement.returning = result_columns();
    read_order_and_limit(statement);
}

void Parser::read_create(SqlStatement& statement) {
    using Kind = SqlStatement::Kind;
    if (!accept("TEMP") && !accept("TEMPORARY")) accept("UNIQUE");
    if (!peek().is_any_of("TABLE VIEW INDEX TRIGGER")) return;
    const Token& what = next();
    if (accept("IF")) {
        require("NOT");
        require("EXISTS");
    }
    if (what.is("TRIGGER")) return read_trigger(statement);
    if (what.is("INDEX")) {
        statement.kind = Kind::create_index;
        qualified_name();
        require("ON");
        statement.target = target(false);
        require("(");
        for (const OrderTerm& term : sort_list()) statement.expressions.push_back(term.key);
        require(")");
        if (accept("WHERE")) statement.expressions.push_back(expression());
    } else if (const TableReference* table = target(false); what.is("VIEW") || peek().is("AS")) {
        statement.kind = what.is("VIEW") ? Kind::create_view : Kind::create_table_as;
        if (peek().is("(")) statement.columns = name_list();
        require("AS");
        statement.select = select();
    } else {
        statement.kind = Kind::create_table;
        statement.target = table;
        read_table_definition(statement);
    }
}

void Parser::read_trigger(SqlStatement& statement) {
    statement.kind = SqlStatement::Kind::create_trigger;
    qualified_name();
    if (accept("INSTEAD")) {
        require("OF");
    } else if (!accept("BEFORE")) {
        accept("AFTER");
    }
    if (!peek().is_any_of("INSERT UPDATE DELETE")) refuse();
    if (next().is("UPDATE") && accept("OF")) {
        do {
            sql_name();
        } while (accept(","));
    }
    require("ON");
    statement.target = target(false);
    if (accept("FOR")) {
        require("EACH");
        require("ROW");
    }
    if (accept("WHEN")) statement.expressions.push_back(expression());
    require("BEGIN");
    do {
        if (!peek().is_any_of("SELECT WITH VALUES FIND INSERT REPLACE UPDATE DELETE")) refuse();
        statement.body.push_back(this->statement());
        require(";");
    } while (!accept("END"));
}

void Parser::read_alter(SqlStatement& statement) {
    using Kind = SqlStatement::Kind;
    statement.target = target(true);
    if (accept("RENAME TO")) {
        statement.kind = Kind::rename_table;
        statement.new_name.offset = peek().offset;
        statement.new_name.name = sql_name();
    } else if (accept("ADD")) {
        statement.kind = Kind::add_column;
        accept("COLUMN");
        read_column(statement);
    } else if (peek().is_any_of("DROP RENAME")) {
        statement.kind = peek().is("DROP") ? Kind::drop_column : Kind::rename_column;
        while (!at_end()) skip();
    } else {
        refuse();
    }
}

}  // namespace vicinity::sql

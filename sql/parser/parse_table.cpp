// The columns and constraints of CREATE TABLE and ADD COLUMN, and the names of types.
#include "sql/parser/parser.h"

namespace vicinity::sql {
namespace {

constexpr std::string_view table_constraints = "CONSTRAINT PRIMARY UNIQUE CHECK FOREIGN";

}  // namespace

void Parser::skip_type_name() {
    if (!is_at_bare_alias()) return;
    const bool is_geometry = peek().is_any_of("GEOMETRY GEOGRAPHY");
    while (is_at_bare_alias()) next();
    if (!peek().is("(")) return;
    if (is_geometry) return skip();  // read_own_type checks what is inside.
    next();
    skip_signed_number();
    if (accept(",")) skip_signed_number();
    require(")");
    skip_time_zone_words();
}

void Parser::skip_time_zone_words() {
    if (!accept("WITH TIME ZONE")) accept("WITHOUT TIME ZONE");
}

void Parser::skip_signed_number() {
    if (!accept("+")) accept("-");
    if (peek().kind != TokenKind::literal || peek().text.ends_with('\'')) refuse();
    next();
}

void Parser::read_table_definition(SqlStatement& statement) {
    require("(");
    bool needs_more = false;
    do {
        read_column(statement);
        needs_more = accept(",");
    } while (needs_more && !peek().is_any_of(table_constraints));
    // The commas between a table's constraints are optional.
    while (needs_more) {
        read_table_constraint(statement);
        needs_more = accept(",") || peek().is_any_of(table_constraints);
    }
    require(")");
    while (!at_end() && !peek().is("WITH")) skip();  // WITHOUT ROWID and STRICT.
}

void Parser::read_column(SqlStatement& statement) {
    ColumnDefinition column{sql_name()};
    auto type = start<Node>();
    skip_type_name();
    if (position() > type->span.begin) column.type = finish(std::move(type));
    while (!is_at_close() && !peek().is(",")) read_column_constraint(statement, column);
    statement.definitions.push_back(std::move(column));
}

void Parser::read_column_constraint(SqlStatement& statement, ColumnDefinition& column) {
    if (accept("GENERATED")) {
        require("ALWAYS");
        if (!peek().is("AS")) refuse();
    }
    if (peek().is_any_of("AS REFERENCES")) column.dependency = peek().offset;
    if (accept("CONSTRAINT")) {
        sql_name();
    } else if (accept("DEFAULT")) {
        read_default(statement);
    } else if (accept("PRIMARY")) {
        require("KEY");
        if (!accept("ASC")) accept("DESC");
        skip_conflict_clause();
        accept("AUTOINCREMENT");
    } else if (accept("NULL") || accept("NOT NULL") || accept("UNIQUE")) {
        skip_conflict_clause();
    } else if (accept("CHECK")) {
        read_enclosed_expression(statement);
    } else if (accept("AS")) {
        read_enclosed_expression(statement);
        if (peek().is_name() && is_at_bare_alias() && !peek().is("GENERATED")) next();  // STORED.
    } else if (accept("COLLATE")) {
        if (!is_at_bare_alias()) refuse();
        column.collation = sql_name();
    } else if (peek().is("REFERENCES")) {
        skip_references();
    } else {
        skip_deferral();
    }
}

void Parser::read_default(SqlStatement& statement) {
    if (peek().is("(")) return read_enclosed_expression(statement);
    const bool has_sign = accept("+") || accept("-");
    const bool is_word = !has_sign && is_at_name() && !is_join_word(peek());
    if (!is_constant_token(peek()) && !is_word) refuse();
    next();
    if (peek().is_any_of("( ::"))
        refuse("put the expression in parentheses, as in DEFAULT (now())");
}

void Parser::read_table_constraint(SqlStatement& statement) {
    if (accept("CONSTRAINT")) {
        sql_name();
    } else if (accept("CHECK")) {
        read_enclosed_expression(statement);
        skip_conflict_clause();
    } else if (accept("FOREIGN")) {
        require("KEY");
        skip_key_columns();
        skip_references();
        if (peek().is_any_of("NOT DEFERRABLE")) skip_deferral();
    } else {
        const bool is_primary = accept("PRIMARY");
        require(is_primary ? "KEY" : "UNIQUE");
        require("(");
        sort_list();
        if (is_primary) accept("AUTOINCREMENT");
        require(")");
        skip_conflict_clause();
    }
}

void Parser::read_enclosed_expression(SqlStatement& statement) {
    require("(");
    statement.expressions.push_back(expression());
    require(")");
}

void Parser::skip_conflict_clause() {
    if (!accept("ON")) return;
    require("CONFLICT");
    require_any_of(conflict_policies);
}

/// SQLite reads an order after each name, and then refuses it.
void Parser::skip_key_columns() {
    require("(");
    do {
        sql_name();
        if (accept("COLLATE")) sql_name();
        if (!accept("ASC")) accept("DESC");
    } while (accept(","));
    require(")");
}

void Parser::skip_references() {
    require("REFERENCES");
    sql_name();
    if (peek().is("(")) skip_key_columns();
    while (peek().is_any_of("MATCH ON")) {
        if (next().is("MATCH")) {
            sql_name();
            continue;
        }
        require_any_of("INSERT UPDATE DELETE");
        if (accept("SET")) {
            require_any_of("NULL DEFAULT");
        } else if (accept("NO")) {
            require("ACTION");
        } else {
            require_any_of("CASCADE RESTRICT");
        }
    }
}

void Parser::skip_deferral() {
    accept("NOT");
    require("DEFERRABLE");
    if (accept("INITIALLY")) require_any_of("DEFERRED IMMEDIATE");
}

}  // namespace vicinity::sql

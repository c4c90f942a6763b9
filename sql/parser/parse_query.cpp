// SELECT, VALUES and their clauses.
#include "sql/parser/find_syntax.h"
#include "sql/parser/parser.h"

namespace vicinity::sql {
namespace {

/// The number of values in the parentheses that open at that token, if each is a single literal or
/// parameter. Otherwise 0.
std::size_t width_of_plain_row(const Tokens& tokens, std::size_t open) {
    std::size_t width = 0;
    for (std::size_t i = open; i == open || tokens[i].is(","); i += 2) {
        const Token& value = tokens[i + 1];
        if (value.kind != TokenKind::literal && value.kind != TokenKind::string &&
            value.kind != TokenKind::parameter && !value.is("NULL")) {
            return 0;
        }
        ++width;
    }
    return open + 2 * width == tokens[open].link ? width : 0;
}

}  // namespace

CommonTables Parser::common_tables() {
    CommonTables tables;
    if (!accept("WITH")) return tables;
    accept("RECURSIVE");
    do {
        auto table = start<CommonTable>();
        table->name = sql_name();
        if (peek().is("(")) table->columns = name_list();
        require("AS");
        if (accept("NOT")) {
            require("MATERIALIZED");
        } else {
            accept("MATERIALIZED");
        }
        require("(");
        table->select = select();
        require(")");
        tables.push_back(finish(std::move(table)));
    } while (accept(","));
    return tables;
}

const Select* Parser::select() {
    const std::size_t begin = position();
    return select_after(begin, common_tables());
}

const Select* Parser::select_after(std::size_t begin, CommonTables with) {
    auto node = start<Select>();
    node->span.begin = begin;
    node->with = std::move(with);
    do {
        node->cores.push_back(select_core());
    } while (accept("UNION ALL") || accept("UNION") || accept("INTERSECT") || accept("EXCEPT"));
    if (node->cores.back()->kind == SelectCore::Kind::select) read_order_and_limit(*node);
    return finish(std::move(node));
}

const SelectCore* Parser::select_core() {
    auto core = start<SelectCore>();
    if (peek().is("FIND")) {
        core->kind = SelectCore::Kind::find;
        auto join = start<Join>();
        auto table = start<TableReference>();
        table->kind = TableReference::Kind::find;
        table->find = parse_find(*this);
        join->table = finish(std::move(table));
        core->from = {finish(std::move(join))};
    } else if (accept("VALUES")) {
        read_values(*core);
    } else {
        require("SELECT");
        read_select_clauses(*core);
    }
    return finish(std::move(core));
}

void Parser::read_values(SelectCore& core) {
    core.kind = SelectCore::Kind::values;
    do {
        if (!peek().is("(")) refuse();
        std::size_t width = width_of_plain_row(tokens(), position());
        if (width > 0) {
            skip();
            ++core.plain_rows;
        } else {
            next();
            width = core.rows.emplace_back(expression_list()).size();
            require(")");
        }
        if (core.row_width == 0) core.row_width = width;
    } while (accept(","));
}

void Parser::read_select_clauses(SelectCore& core) {
    core.is_distinct = accept("DISTINCT");
    if (!core.is_distinct) accept("ALL");
    if (core.is_distinct && peek().is("ON")) {
        refuse("in place of DISTINCT ON, write GROUP BY with arg_min(value, key) or arg_max");
    }
    core.columns = result_columns();
    if (accept("FROM")) core.from = joins();
    if (accept("WHERE")) core.where = expression();
    if (accept("GROUP")) {
        require("BY");
        core.groups = expression_list();
    }
    if (accept("HAVING")) core.having = expression();
    if (!is_at_window_word("WINDOW")) return;
    next();
    do {
        sql_name();
        require("AS");
        if (!peek().is("(")) refuse();
        core.windows.push_back(window());
    } while (accept(","));
}

ResultColumns Parser::result_columns() {
    ResultColumns columns;
    do {
        auto column = start<ResultColumn>();
        if (is_at_name() && peek(1).is(".") && peek(2).is("*")) {
            column->name = sql_name();
            accept(". *");
        } else if (!accept("*")) {
            column->value = expression();
            column->name = alias();
        }
        columns.push_back(finish(std::move(column)));
    } while (accept(","));
    return columns;
}

void Parser::read_order_and_limit(OrderAndLimit& into) {
    if (accept("ORDER")) into.order = ordering();
    if (!accept("LIMIT")) return;
    into.limit = expression();
    if (accept("OFFSET")) {
        into.offset = expression();
    } else if (accept(",")) {
        into.offset = std::exchange(into.limit, expression());
    }
}

bool Parser::read_join_operator(Join& join) {
    if (accept(",") || accept("JOIN")) return true;
    if (!is_join_word(peek())) return false;
    // SQLite takes up to three names here, and then checks that they make sense together.
    for (int words = 0; words < 3 && is_at_name(); ++words) {
        const Token& word = next();
        join.keeps_left = join.keeps_left || word.is_any_of("LEFT FULL");
        join.keeps_right = join.keeps_right || word.is_any_of("RIGHT FULL");
        join.is_cross = join.is_cross || word.is("CROSS");
        join.is_natural = join.is_natural || word.is("NATURAL");
    }
    require("JOIN");
    return true;
}

Joins Parser::joins() {
    Joins list;
    for (auto join = start<Join>(); list.empty() || read_join_operator(*join);
         join = start<Join>()) {
        join->table = table_reference();
        if (accept("ON")) {
            join->on = expression();
        } else if (accept("USING")) {
            join->shared_columns = name_list();
        }
        list.push_back(finish(std::move(join)));
    }
    return list;
}

const TableReference* Parser::table_reference() {
    using Kind = TableReference::Kind;
    auto table = start<TableReference>();
    // A FIND or a function always sees the tables to its left, so LATERAL adds nothing.
    if (peek().is("LATERAL") && peek(1).is("(") && is_at_query(2)) {
        if (!is_at_find(*this, 2)) {
            throw Error(ErrorCode::unsupported, "LATERAL goes only before a FIND or a function")
                .with_hint("for each row's nearest, write LATERAL (FIND 1 NEAREST b TO a.geom)")
                .at(peek().offset);
        }
        next();
    } else if (peek().is("LATERAL") && is_at_name(1) && peek(2).is("(")) {
        next();
    }
    if (!accept("(")) {
        read_named_table(*table);
    } else {
        if (is_at_find(*this)) {
            table->kind = Kind::find;
            table->find = parse_find(*this);
        } else if (is_at_query()) {
            table->kind = Kind::subquery;
            table->select = select();
        } else {
            table->kind = Kind::joins;
            table->joins = joins();
        }
        require(")");
    }
    TableReference* added = finish(std::move(table));
    added->alias = alias();
    if (added->kind == Kind::named) read_index_clause(*added);
    return added;
}

void Parser::read_named_table(TableReference& table) {
    table.name = qualified_name();
    if (accept("(")) {
        table.kind = TableReference::Kind::call;
        table.arguments = arguments();
        require(")");
    } else {
        read_storage_view(table);
    }
}

void Parser::read_storage_view(TableReference& table) {
    if (!accept("@")) return;
    const std::size_t offset = peek().offset;
    table.view = {{}, name("a view's name"), offset};
}

void Parser::read_index_clause(TableReference& table) {
    table.has_index_clause = peek().is_any_of("INDEXED NOT");
    if (accept("NOT")) {
        require("INDEXED");
    } else if (accept("INDEXED")) {
        require("BY");
        sql_name();
    }
}

}  // namespace vicinity::sql

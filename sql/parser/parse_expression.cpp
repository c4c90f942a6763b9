// Expressions, by precedence climbing.
#include "core/types/quantity.h"
#include "sql/parser/parser.h"

namespace vicinity::sql {
namespace {

/// SQLite's own parser has a stack of 100 entries, so it gives up sooner.
constexpr std::size_t max_expression_depth = 400;

Expression::Kind kind_of_operator(const Token& token) {
    using Kind = Expression::Kind;
    if (token.is("AND")) return Kind::conjunction;
    if (token.is_any_of("= == <> != < <= > >=")) return Kind::comparison;
    if (token.is_any_of("+ -")) return Kind::sum;
    if (token.is("&&")) return Kind::boxes_meet;
    return token.is("<->") ? Kind::distance : Kind::binary;
}

}  // namespace

/// SQLite's levels, from the loosest. `&&`, `<->` and `::` stand where PostgreSQL has them.
enum class Parser::Precedence : std::uint8_t {
    disjunction,
    conjunction,
    negation,
    equality,
    inequality,
    bitwise,
    sum,
    product,
    concatenation,
    collation,
    sign,
    cast,
};

const Expression* Parser::expression() {
    return expression_from(Precedence::disjunction);
}

const Expression* Parser::clause_expression() {
    if (!can_start_expression()) fail("an expression");
    return expression();
}

const Expression* Parser::expression_with_unit() {
    auto node = start<Expression>();
    const Expression* amount = expression();
    if (peek().kind != TokenKind::word || !is_unit_word(peek().text)) return amount;
    node->kind = Expression::Kind::quantity;
    node->operands = {amount};
    node->token = position();
    next();
    return finish(std::move(node));
}

const Expression* Parser::option_value() {
    if (!is_reserved_word(peek()) || peek().is("NULL") || !peek(1).is_any_of(", )")) {
        return clause_expression();
    }
    auto node = start<Expression>();
    node->kind = Expression::Kind::column;
    node->token = position();
    next();
    return finish(std::move(node));
}

bool Parser::can_start_expression(std::size_t ahead) const {
    const Token& token = peek(ahead);
    return token.kind == TokenKind::literal || token.kind == TokenKind::parameter ||
           is_at_name(ahead) || token.is_any_of("( - + ~ NOT NULL CASE EXISTS");
}

std::optional<Parser::Precedence> Parser::infix_precedence() const {
    const Token& token = peek();
    if (token.kind == TokenKind::symbol) {
        if (token.is_any_of(", ) ;")) return std::nullopt;
        if (token.is_any_of("= == <> !=")) return Precedence::equality;
        if (token.is_any_of("< <= > >=")) return Precedence::inequality;
        if (token.is_any_of("& | << >> && <->")) return Precedence::bitwise;
        if (token.is_any_of("+ -")) return Precedence::sum;
        if (token.is_any_of("* / %")) return Precedence::product;
        if (token.is_any_of("|| -> ->>")) return Precedence::concatenation;
        if (token.is("::")) return Precedence::cast;
        return std::nullopt;
    }
    if (token.is("AND")) return Precedence::conjunction;
    if (token.is("OR")) return Precedence::disjunction;
    if (token.is("COLLATE")) return Precedence::collation;
    // Without a pattern after it, ILIKE is an alias.
    const bool is_ilike = token.is("ILIKE") && can_start_expression(1);
    if (is_ilike || token.is_any_of("IS IN NOT BETWEEN LIKE GLOB MATCH REGEXP ISNULL NOTNULL")) {
        return Precedence::equality;
    }
    return std::nullopt;
}

/// An expression whose operators all bind at least as tightly as `lowest`.
const Expression* Parser::expression_from(Precedence lowest) {
    if (++depth_ > max_expression_depth) {
        throw Error(ErrorCode::too_large, "the expression is nested too deeply").at(peek().offset);
    }
    const Expression* left = nullptr;
    if (peek().is_any_of("- + ~ NOT")) {
        auto node = start<Expression>();
        node->kind = Expression::Kind::unary;
        node->token = position();
        node->operands = {
            expression_from(next().is("NOT") ? Precedence::negation : Precedence::sign)};
        left = finish(std::move(node));
    } else {
        left = primary();
    }
    left = continue_from(left, lowest);
    --depth_;
    return left;
}

const Expression* Parser::continue_from(const Expression* left, Precedence lowest) {
    for (auto own = infix_precedence(); own && *own >= lowest; own = infix_precedence()) {
        left = infix(left, *own);
    }
    return left;
}

const Expression* Parser::infix(const Expression* left, Precedence precedence) {
    auto node = start<Expression>();
    node->span.begin = left->span.begin;
    node->operands = {left};
    node->token = position();
    if (accept("::")) {
        node->kind = Expression::Kind::cast;
        node->is_postfix = true;
        node->token = position();
        read_postfix_type();
    } else if (accept("COLLATE")) {
        node->kind = Expression::Kind::collate;
        node->token = position();
        if (!is_at_bare_alias()) refuse();
        next();
    } else if (precedence == Precedence::equality && peek().kind == TokenKind::word) {
        read_equality_operator(*node);
    } else {
        node->kind = kind_of_operator(next());
        node->operands.push_back(
            expression_from(static_cast<Precedence>(static_cast<int>(precedence) + 1)));
    }
    return finish(std::move(node));
}

/// The operators that are words, and bind as `=` does.
void Parser::read_equality_operator(Expression& node) {
    using Kind = Expression::Kind;
    const auto read_operand = [&] {
        node.operands.push_back(expression_from(Precedence::inequality));
    };
    node.is_negated = accept("NOT");
    node.token = position();
    if (node.is_negated ? peek().is("NULL") : peek().is_any_of("ISNULL NOTNULL")) {
        node.kind = Kind::null_test;
        node.is_negated = !next().is("ISNULL");
    } else if (!node.is_negated && accept("IS")) {
        node.kind = Kind::comparison;
        node.is_negated = accept("NOT");
        if (accept("DISTINCT")) {
            require("FROM");
            node.is_negated = !node.is_negated;
        }
        read_operand();
    } else if (accept("IN")) {
        read_in_operand(node);
    } else if (accept("BETWEEN")) {
        node.kind = Kind::between;
        const Expression* low = expression_from(Precedence::negation);
        // An OR takes the AND after it for itself, which leaves BETWEEN without one.
        node.operands.push_back(peek().is("OR") ? continue_from(low, Precedence::disjunction)
                                                : low);
        require("AND");
        read_operand();
    } else if (peek().is_any_of("LIKE GLOB MATCH REGEXP ILIKE")) {
        node.kind = next().is("ILIKE") ? Kind::ilike : Kind::binary;
        read_operand();
        if (accept("ESCAPE")) read_operand();
    } else {
        refuse();
    }
}

void Parser::read_in_operand(Expression& node) {
    node.kind = Expression::Kind::in;
    if (!accept("(")) {
        auto table = start<TableReference>();
        read_named_table(*table);
        node.table = finish(std::move(table));
        return;
    }
    if (is_at_query()) {
        node.select = select();
    } else if (!peek().is(")")) {
        const Expressions list = expression_list();
        node.operands.insert(node.operands.end(), list.begin(), list.end());
    }
    require(")");
}

/// An alias may follow the type, so only the names that are known to have several words do.
void Parser::read_postfix_type() {
    if (!peek().is_name() || is_reserved_word(peek())) fail("a type");
    if (!accept("DOUBLE PRECISION") && !accept("CHARACTER VARYING")) next();
    if (peek().is("(")) skip();
    skip_time_zone_words();
}

const Expression* Parser::primary() {
    using Kind = Expression::Kind;
    const Token& first = peek();
    const bool names_a_table = first.kind == TokenKind::string && peek(1).is(".");
    const bool is_constant = is_constant_token(first) && !names_a_table;
    const bool is_interval = first.is("INTERVAL") && peek(1).kind == TokenKind::string;
    if (!is_constant && !is_interval && is_at_name() && !first.is_any_of("CAST RAISE")) {
        return peek(1).is("(") && !is_join_word(first) ? call() : column();
    }
    auto node = start<Expression>();
    node->token = position();
    if (is_constant || first.kind == TokenKind::parameter) {
        node->kind = is_constant ? Kind::literal : Kind::parameter;
        next();
    } else if (is_interval) {
        node->kind = Kind::interval;
        ++node->token;
        next();
        next();
    } else if (accept("(")) {
        read_parenthesised(*node);
    } else if (accept("EXISTS")) {
        node->kind = Kind::exists;
        require("(");
        node->select = select();
        require(")");
    } else if (accept("CAST")) {
        read_cast(*node);
    } else if (accept("CASE")) {
        read_case(*node);
    } else if (accept("RAISE")) {
        read_raise();  // It holds no expression, so it is as good as a literal.
    } else {
        refuse();
    }
    return finish(std::move(node));
}

const Expression* Parser::column() {
    auto node = start<Expression>();
    node->kind = Expression::Kind::column;
    next();
    for (int part = 1; part < 3 && accept("."); ++part) sql_name();
    node->token = position() - 1;
    return finish(std::move(node));
}

void Parser::read_parenthesised(Expression& node) {
    using Kind = Expression::Kind;
    if (is_at_query()) {
        node.kind = Kind::subquery;
        node.select = select();
    } else {
        node.operands = expression_list();
        node.kind = node.operands.size() == 1 ? Kind::parentheses : Kind::row;
    }
    require(")");
}

void Parser::read_cast(Expression& node) {
    node.kind = Expression::Kind::cast;
    require("(");
    node.operands = {expression()};
    require("AS");
    node.token = position();
    skip_type_name();
    require(")");
}

void Parser::read_case(Expression& node) {
    node.kind = Expression::Kind::choice;
    node.has_base = !peek().is("WHEN");
    if (node.has_base) node.operands.push_back(expression());
    require("WHEN");
    do {
        node.operands.push_back(expression());
        require("THEN");
        node.operands.push_back(expression());
    } while (accept("WHEN"));
    if (accept("ELSE")) node.operands.push_back(expression());
    require("END");
}

void Parser::read_raise() {
    require("(");
    if (!accept("IGNORE")) {
        require_any_of("ROLLBACK ABORT FAIL");
        require(",");
        sql_name();
    }
    require(")");
}

const Expression* Parser::call() {
    auto node = start<Call>();
    node->kind = Expression::Kind::call;
    node->token = position();
    next();
    require("(");
    if (!accept("*")) {
        node->is_distinct = accept("DISTINCT");
        if (!node->is_distinct) accept("ALL");
        node->operands = arguments();
        if (!node->operands.empty() && accept("ORDER")) node->order = ordering();
    }
    if (tokens()[node->token].is("EXTRACT") && peek().is("FROM")) {
        refuse("write date_part('hour', t) in place of extract(hour FROM t)");
    }
    node->close = position();
    require(")");
    if (accept("FILTER (")) {
        require("WHERE");
        node->filter = expression();
        require(")");
    }
    if (is_at_window_word("OVER")) {
        next();
        node->window = window();
    }
    return finish(std::move(node));
}

const Window* Parser::window() {
    auto node = start<Window>();
    if (!accept("(")) {
        sql_name();
        return finish(std::move(node));
    }
    constexpr std::string_view frames = "RANGE ROWS GROUPS";
    if (is_at_name() && !peek().is("PARTITION") && !peek().is_any_of(frames)) next();
    if (accept("PARTITION")) {
        require("BY");
        node->partition = expression_list();
    }
    if (accept("ORDER")) node->order = ordering();
    node->has_frame = peek().is_any_of(frames);
    if (node->has_frame) {
        next();
        if (accept("BETWEEN")) {
            read_frame_bound(*node);
            require("AND");
        }
        read_frame_bound(*node);
        if (accept("EXCLUDE")) {
            while (peek().is_any_of("NO OTHERS CURRENT ROW GROUP TIES")) next();
        }
    }
    require(")");
    return finish(std::move(node));
}

void Parser::read_frame_bound(Window& window) {
    if (accept("CURRENT")) return require("ROW");
    if (!accept("UNBOUNDED")) window.bounds.push_back(expression());
    if (!accept("PRECEDING")) require("FOLLOWING");
}

Expressions Parser::expression_list() {
    Expressions list;
    do {
        list.push_back(expression());
    } while (accept(","));
    return list;
}

Expressions Parser::arguments() {
    Expressions list;
    if (peek().is(")")) return list;
    do {
        list.push_back(expression_with_unit());
    } while (accept(","));
    return list;
}

/// What follows ORDER.
Ordering Parser::ordering() {
    require("BY");
    return sort_list();
}

Ordering Parser::sort_list() {
    Ordering terms;
    do {
        OrderTerm term{expression()};
        term.is_descending = accept("DESC");
        if (!term.is_descending) accept("ASC");
        term.nulls_come_first = !term.is_descending;
        if (accept("NULLS")) {
            term.nulls_come_first = accept("FIRST");
            if (!term.nulls_come_first) require("LAST");
        }
        terms.push_back(term);
    } while (accept(","));
    return terms;
}

}  // namespace vicinity::sql

// The expressions that SQLite does not have, as calls of functions.
#include "sql/parser/type_syntax.h"
#include "sql/rewrite/call_arguments.h"
#include "sql/rewrite/rewrites.h"

namespace vicinity::sql {
namespace {

using ExpressionKind = Expression::Kind;

Sql call_of(std::string_view function, const Expressions& arguments) {
    Sql sql = Sql::of(function, "(");
    for (std::size_t i = 0; i < arguments.size(); ++i) sql.add(i == 0 ? "" : ", ", *arguments[i]);
    return sql.add(")");
}

void rewrite_cast(Rewriting& rewriting, const Expression& expression) {
    const Expression& value = *expression.operands[0];
    const Cast cast = read_cast(rewriting.tokens, expression);
    const auto converted = [&value](ColumnType type, Srid srid) {
        return Sql::of("_vicinity_cast(", value, ", ",
                       enclose(storage::declaration_of(type, srid), '\''), ")");
    };
    Sql sql;
    switch (cast.kind) {
        case Cast::Kind::sqlite:
            if (!expression.is_postfix) return;
            sql.add("CAST(", value, " AS ", Span{expression.token, expression.span.end}, ")");
            break;
        case Cast::Kind::any_geometry: sql = call_of("_vicinity_geometry", {&value}); break;
        case Cast::Kind::column_type: sql = converted(cast.type, cast.plane_srid); break;
        case Cast::Kind::date:
            sql.add("substr(", converted(ColumnType::timestamp, 0), ", 1, 10)");
            break;
        case Cast::Kind::interval: sql = call_of("_vicinity_interval", {&value}); break;
        case Cast::Kind::boolean: sql = call_of("_vicinity_boolean", {&value}); break;
        case Cast::Kind::json: sql = call_of("json", {&value}); break;
    }
    rewriting.printer.replace(expression, std::move(sql));
}

/// An interval is passed as its text, since a month has a length only once it has a start.
void rewrite_time_arithmetic(Rewriting& rewriting, const Expression& sum) {
    const Resolution& names = rewriting.names;
    Expressions operands = sum.operands;
    const auto is_interval = [&names](const Expression* operand) {
        return names.is_interval(without_parentheses(*operand));
    };
    const bool adds = names.token_of(sum).is("+");
    if (adds && !is_interval(operands[1]) &&
        (is_interval(operands[0]) || !names.of(*operands[0]).type.has_instants)) {
        std::swap(operands[0], operands[1]);
    }
    if (const Expression& amount = without_parentheses(*operands[1]); names.is_interval(amount)) {
        rewriting.printer.replace(amount, amount.kind == ExpressionKind::cast
                                              ? Sql::of(*amount.operands[0])
                                              : Sql::of(names.token_of(amount).text));
    }
    rewriting.printer.replace(
        sum, call_of(adds ? "_vicinity_add_time" : "_vicinity_subtract_time", operands));
}

std::string collation_to_sort_by(const Facts& key) {
    if (key.type.has_instants && !key.written.is_explicit) return "instant";
    return key.written.name.empty() ? "BINARY" : key.written.name;
}

/// See sql/functions/ordered_aggregate.cpp. That aggregate learns which one it stands for from its
/// first row, so the real one is asked for its result of no rows.
void rewrite_ordered_aggregate(Rewriting& rewriting, const Call& call) {
    const Resolution& names = rewriting.names;
    const Token& name = names.token_of(call);
    if (call.window != nullptr) {
        throw Error(ErrorCode::unsupported, "{}() cannot have both ORDER BY and OVER", name.name())
            .with_hint("put the ORDER BY inside OVER (...)")
            .at(name.offset);
    }
    // One that is volatile may be unknown, and SQLite has the better message for that.
    if (const FunctionKind kind =
            rewriting.compiler.schema.function(name.name(), call.operands.size());
        !kind.is_aggregate && !kind.is_volatile) {
        throw Error(ErrorCode::syntax_error, "{}() is not an aggregate, so it takes no ORDER BY",
                    name.name())
            .at(name.offset);
    }
    if (name.is_any_of("min max")) {  // The order cannot matter, but the argument's collation does.
        return rewriting.printer.replace(
            call, Sql::of(name.text, "(", *call.operands[0], Span{call.close, call.span.end}));
    }
    std::string spec =
        call.is_distinct ? "distinct:" + collation_to_sort_by(names.of(*call.operands[0])) : "all";
    Sql values;
    Sql nulls;
    for (const Expression* argument : call.operands) {
        values.add(", ", *argument);
        nulls.add(nulls.empty() ? "NULL" : ", NULL");
    }
    for (const OrderTerm& term : call.order) {
        spec += fmt::format(" {}{}:{}", term.is_descending ? 'd' : 'a',
                            term.nulls_come_first ? 'f' : 'l',
                            collation_to_sort_by(names.of(*term.key)));
        values.add(", ", *term.key);
    }
    rewriting.printer.replace(
        call, Sql::of("coalesce(_vicinity_ordered(", enclose(name.name(), '\''), ", ",
                      enclose(spec, '\''), values, Span{call.close, call.span.end}, ", ",
                      Span{call.token, call.token + 1}, "(", nulls, ") FILTER (WHERE 0))"));
}

/// SQLite asks a window function for a value once for each row only if the frame moves.
void frame_rest_of_partition(Rewriting& rewriting, const Window& window) {
    const bool is_name = window.span.end == window.span.begin + 1;
    const Span inside = is_name ? window.span : Span{window.span.begin + 1, window.span.end - 1};
    rewriting.printer.replace(
        window,
        Sql::of("(", is_name ? Sql::of(rewriting.tokens[inside.begin].text) : Sql::of(inside),
                " ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)"));
}

void rewrite_call(Rewriting& rewriting, const Call& call) {
    const Token& name = rewriting.names.token_of(call);
    const FunctionTraits* own = rewriting.names.of(call).function;
    // SQLite takes DISTINCT only before an aggregate's single argument.
    const bool has_distinct_rows =
        own != nullptr && call.is_distinct && call.operands.size() > 1 &&
        rewriting.compiler.schema.function(name.name(), call.operands.size()).is_aggregate;
    if (!call.order.empty() || has_distinct_rows) rewrite_ordered_aggregate(rewriting, call);
    if (own == nullptr) return;
    rewrite_arguments(rewriting, name.name(), call.operands);
    if (own->sees_whole_partition && call.window != nullptr && !call.window->has_frame) {
        frame_rest_of_partition(rewriting, *call.window);
    }
}

}  // namespace

void rewrite_expression(Rewriting& rewriting, const Expression& expression) {
    const auto replace = [&](Sql sql) { rewriting.printer.replace(expression, std::move(sql)); };
    const Expressions& operands = expression.operands;
    switch (expression.kind) {
        case ExpressionKind::cast: return rewrite_cast(rewriting, expression);
        case ExpressionKind::call:
            return rewrite_call(rewriting, static_cast<const Call&>(expression));
        case ExpressionKind::boxes_meet: return replace(call_of("_vicinity_boxes_meet", operands));
        case ExpressionKind::distance: return replace(call_of("ST_Distance", operands));
        case ExpressionKind::ilike:
            return replace(Sql::of(expression.is_negated ? "(NOT " : "(",
                                   call_of("_vicinity_ilike", operands), ")"));
        case ExpressionKind::interval:
            if (!rewriting.names.is_interval(expression)) return;
            return replace(
                Sql::of("_vicinity_interval(", rewriting.names.token_of(expression).text, ")"));
        case ExpressionKind::sum:
            if (!rewriting.names.is_time_arithmetic(expression)) return;
            return rewrite_time_arithmetic(rewriting, expression);
        default: return;
    }
}

}  // namespace vicinity::sql

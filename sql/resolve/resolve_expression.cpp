// Resolving expressions: the column that each name means, and the type of each value.
#include "sql/parser/type_syntax.h"
#include "sql/resolve/resolver.h"

namespace vicinity::sql {
namespace {

using ExpressionKind = Expression::Kind;

/// One of SQLite's functions whose result is one of its arguments.
struct Selector {
    std::string_view names;
    bool (*may_give)(std::size_t argument);
};

constexpr std::array<Selector, 4> selectors = {{
    {"coalesce ifnull min max", [](std::size_t) { return true; }},
    {"nullif first_value last_value nth_value likely unlikely likelihood",
     [](std::size_t argument) { return argument == 0; }},
    {"lag lead", [](std::size_t argument) { return argument != 1; }},
    {"iif", [](std::size_t argument) { return argument != 0; }},
}};

/// An explicit collation passes from an operand to any expression around it. A column's passes only
/// through parentheses, a cast or a unary plus.
void inherit(Collation& own, const Collation& operands, bool passes_any) {
    if (own.name.empty() && (operands.is_explicit || passes_any)) own = operands;
}

bool has_rowid(const Source& source) {
    const auto& table = source.row_type->table;
    return !table || table->is_view || !table->rowid.empty();
}

}  // namespace

void Resolver::resolve(const Expression* expression, Scope& scope) {
    if (expression == nullptr || expression->kind == ExpressionKind::parameter) return;
    if (expression->kind == ExpressionKind::literal) {
        if (out_.token_of(*expression).is("NULL")) out_.facts_[expression].type.is_null = true;
        return;
    }
    const Descent descent(*this, *expression);
    Facts& facts = out_.facts_[expression];
    if (expression->kind == ExpressionKind::column) {
        resolve_name(*expression, expression->token, scope, facts);
    } else if (expression->kind == ExpressionKind::interval && expression->token == alias_token_) {
        resolve_name(*expression, expression->token - 1, scope, facts);
        if (facts.source == nullptr) out_.names_.erase(expression->span.begin);
    } else {
        resolve_operands(*expression, scope, facts);
    }
    visitor_.visit(*expression);
}

void Resolver::resolve_operands(const Expression& expression, Scope& scope, Facts& facts) {
    const auto alias_token = alias_token_;
    const std::size_t volatile_calls = volatile_calls_;
    for (const Expression* operand : expression.operands) {
        alias_token_ = alias_token;
        resolve(operand, scope);
    }
    const RowType* listed =
        expression.select != nullptr ? &resolve(*expression.select, &scope) : nullptr;
    if (expression.table != nullptr) {
        Scope& inner = open_scope(&scope);
        add_table(inner, *expression.table, nullptr, false);
        visitor_.visit(inner);
        listed = inner.sources.front()->row_type.get();
    }
    if (expression.kind == ExpressionKind::call) {
        facts.function = schema_.traits_of(out_.token_of(expression).name());
        resolve_call(static_cast<const Call&>(expression), scope);
    }
    collate_operands(expression, listed);

    facts.type = type_of(expression);
    facts.is_volatile = volatile_calls_ != volatile_calls;
    facts.has_subquery = expression.select != nullptr || expression.table != nullptr;
    const Token& token = out_.token_of(expression);
    if (expression.kind == ExpressionKind::collate)
        facts.written = facts.seen = {token.name(), true};
    const bool is_transparent = expression.kind == ExpressionKind::parentheses ||
                                (expression.kind == ExpressionKind::unary && token.is("+")) ||
                                (expression.kind == ExpressionKind::cast &&
                                 read_cast(out_.tokens(), expression).kind == Cast::Kind::sqlite);
    for (const Expression* operand : expression.operands) {
        const Facts& own = out_.of(*operand);
        facts.has_subquery = facts.has_subquery || own.has_subquery;
        inherit(facts.written, own.written, is_transparent);
        inherit(facts.seen, own.seen, is_transparent);
    }
}

void Resolver::resolve_call(const Call& call, Scope& scope) {
    resolve(call.filter, scope);
    for (const OrderTerm& term : call.order) resolve(term.key, scope);
    if (call.window != nullptr) {
        resolve(*call.window, scope);
        scope.has_window = true;
        return;
    }
    const FunctionKind kind = schema_.function(out_.token_of(call).name(), call.operands.size());
    if (kind.is_aggregate) scope.aggregates.push_back(&call);
    if (kind.is_volatile) ++volatile_calls_;
}

Facts Resolver::alias_of(const Expression& result) {
    Facts facts = out_.of(result);
    facts.source = nullptr;
    facts.aliased = &result;
    if (facts.is_volatile) ++volatile_calls_;
    return facts;
}

/// `token` is the column's own name.
void Resolver::resolve_name(const Expression& name, std::size_t token, const Scope& scope,
                            Facts& facts) {
    const Tokens& tokens = out_.tokens();
    TableName table;
    if (token >= name.span.begin + 2) table.name = tokens[token - 2].name();
    if (token >= name.span.begin + 4) table.database = tokens[token - 4].name();
    const std::string own = tokens[token].name();
    bool is_passed = false;
    for (const Scope* level = &scope; level != nullptr; level = level->outer) {
        if (look_in(*level, table, own, facts)) {
            facts.is_passed_to_find = is_passed;
            if (is_passed) facts.seen = {};
            if (facts.source != nullptr) facts.source->names.push_back(&name);
            out_.names_[name.span.begin] = &name;
            if (level == &scope) return;
            for (const Source* read : out_.sources_read(name.span, *level)) {
                read->is_read_by_subquery = true;
            }
            return;
        }
        is_passed = is_passed || level->is_searched_row;
    }
    if (!table.name.empty() || !tokens[token].is_any_of("TRUE FALSE")) {
        out_.names_[name.span.begin] = &name;
    }
}

/// A column comes before the rowid, and that before a result's alias.
bool Resolver::look_in(const Scope& scope, const TableName& table, const std::string& name,
                       Facts& facts) {
    std::vector<const Source*> with_rowid;
    for (const Source* source : scope.sources) {
        const auto& schema = source->row_type->table;
        if (table.name.empty() ? source->needs_qualifier
                               : !equal_ignoring_case(table.name, source->alias)) {
            continue;
        }
        if (!table.database.empty() &&
            !(schema && equal_ignoring_case(schema->database, table.database))) {
            continue;
        }
        if (has_rowid(*source)) with_rowid.push_back(source);
        const auto column = source->row_type->find(name);
        if (column && facts.source != nullptr) facts.is_ambiguous = true;
        if (!column || facts.source != nullptr) continue;
        const Attribute& attribute = source->row_type->columns[*column];
        facts = {.type = attribute.type,
                 .written = {attribute.collation},
                 .seen = {attribute.collation},
                 .source = source,
                 .column = column};
    }
    if (facts.source != nullptr) return true;
    if (!with_rowid.empty() && is_one_of(name, "rowid oid _rowid_")) {
        facts = {.type = ValueType::of(ColumnType::integer),
                 .source = with_rowid.front(),
                 .is_ambiguous = with_rowid.size() > 1};
        return true;
    }
    if (!table.name.empty() || scope.aliases == nullptr) return false;
    const auto result = std::ranges::find_if(*scope.aliases, [&name](const ResultColumn* one) {
        return one->value != nullptr && one->name && equal_ignoring_case(*one->name, name);
    });
    if (result != scope.aliases->end()) facts = alias_of(*(*result)->value);
    return facts.aliased != nullptr;
}

ValueType Resolver::type_of(const Expression& expression) const {
    const Expressions& operands = expression.operands;
    switch (expression.kind) {
        case ExpressionKind::parentheses: return out_.of(*operands[0]).type;
        case ExpressionKind::collate: {
            ValueType type = out_.of(*operands[0]).type;
            type.has_instants = equal_ignoring_case(out_.token_of(expression).name(), "instant");
            return type;
        }
        case ExpressionKind::subquery: {
            const auto& columns = out_.result_of(*expression.select).columns;
            return columns.empty() ? ValueType() : columns.front().type;
        }
        case ExpressionKind::cast: {
            const Cast cast = read_cast(out_.tokens(), expression);
            if (cast.kind == Cast::Kind::date) return {.has_instants = true};
            return ValueType::of(cast.type == ColumnType::timestamp ? cast.type : ColumnType::any);
        }
        case ExpressionKind::choice: {
            // Every second operand is a result, and so is the last.
            ValueType type = out_.of(*operands.back()).type;
            for (std::size_t i = expression.has_base ? 2 : 1; i < operands.size(); i += 2) {
                type = type.or_else(out_.of(*operands[i]).type);
            }
            return type;
        }
        case ExpressionKind::sum: return type_of_sum(expression);
        case ExpressionKind::call: return type_of_call(static_cast<const Call&>(expression));
        default: return {};
    }
}

/// Whether an argument of a series is a timestamp, or text that is no number.
bool Resolver::is_of_time(const Expression& argument) const {
    const Expression& bare = without_parentheses(argument);
    const Token& token = out_.token_of(bare);
    if (bare.kind == ExpressionKind::literal) {
        return token.kind == TokenKind::string && !parse_number(trim(token.name()));
    }
    return out_.of(bare).type.all == ColumnType::timestamp;
}

ValueType Resolver::type_of_result(const FunctionTraits& function,
                                   const Expressions& arguments) const {
    switch (function.result) {
        case ResultType::timestamp: return ValueType::of(ColumnType::timestamp);
        case ResultType::timestamp_or_seconds: return {.has_instants = true};
        case ResultType::first_argument:
            return arguments.empty() ? ValueType() : out_.of(*arguments[0]).type;
        case ResultType::series:
            return std::ranges::any_of(arguments, [this](auto* one) { return is_of_time(*one); })
                       ? ValueType::of(ColumnType::timestamp)
                       : ValueType();
        case ResultType::other: break;
    }
    return {};
}

ValueType Resolver::type_of_call(const Call& call) const {
    if (const FunctionTraits* own = out_.of(call).function) {
        return type_of_result(*own, call.operands);
    }
    const std::string name = out_.token_of(call).name();
    const auto* selector = std::ranges::find_if(
        selectors, [&name](const Selector& one) { return is_one_of(name, one.names); });
    if (selector == selectors.end()) return {};
    ValueType type{.is_null = true};
    for (std::size_t i = 0; i < call.operands.size(); ++i) {
        if (selector->may_give(i)) type = type.or_else(out_.of(*call.operands[i]).type);
    }
    return type;
}

/// A timestamp plus or minus seconds is a timestamp, and one less another is seconds. What a
/// parameter or an untyped column holds shows only when the statement runs.
ValueType Resolver::type_of_sum(const Expression& sum) const {
    if (!out_.is_time_arithmetic(sum)) return {};
    const ValueType left = out_.of(*sum.operands[0]).type;
    const ValueType right = out_.of(*sum.operands[1]).type;
    const ValueType timestamp = ValueType::of(ColumnType::timestamp);
    const bool starts_as_timestamp = left.all == ColumnType::timestamp;
    if (out_.token_of(sum).is("+")) {
        const bool is_sure = starts_as_timestamp || right.all == ColumnType::timestamp;
        return is_sure ? timestamp : ValueType{.has_instants = true};
    }
    if (right.all == ColumnType::timestamp) return {};
    const Expression& subtracted = without_parentheses(*sum.operands[1]);
    const bool is_seconds = out_.is_interval(subtracted) || right.all == ColumnType::integer ||
                            right.all == ColumnType::real ||
                            (subtracted.kind == ExpressionKind::literal &&
                             out_.token_of(subtracted).kind == TokenKind::literal);
    return starts_as_timestamp && is_seconds ? timestamp : ValueType{.has_instants = true};
}

}  // namespace vicinity::sql

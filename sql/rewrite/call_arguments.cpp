#include "sql/rewrite/call_arguments.h"

#include "sql/rewrite/rewrites.h"

namespace vicinity::sql {
namespace {

/// SQLite's functions take at most 127 arguments.
constexpr std::size_t arguments_per_pack = 100;

/// How many of the function's arguments after the first are ends of a trip.
std::size_t trip_ends_of(std::string_view function) {
    if (is_one_of(function, "network_distance route")) return 2;
    return is_one_of(function, "isochrone isochrone_area") ? 1 : 0;
}

bool is_at_or_around(const Scope* outer, const Scope& scope) {
    const Scope* level = &scope;
    while (level != nullptr && level != outer) level = level->outer;
    return level != nullptr;
}

void require_one_meaning(const Facts& facts, const Token& name, const RowType& own) {
    if (facts.is_ambiguous) {
        throw Error(ErrorCode::invalid_argument, "ambiguous column name: {}", name.name())
            .with_hint(
                storage::is_reserved(facts.source->alias)
                    ? "give its table a name, and write that before it"
                    : fmt::format("write {}.{}, for example", facts.source->alias, name.name()))
            .at(name.offset);
    }
    if (facts.source == nullptr &&
        (own.find(name.name()) || is_one_of(name.name(), "rowid oid _rowid_"))) {
        throw Error(ErrorCode::not_found, "no such column: {}", name.name())
            .with_hint(
                is_one_of(name.name(), "distance relevance score cost")
                    ? "a FIND cannot use its own result: use WITHIN, or SELECT from (FIND ...)"
                    : "here a name means a column of the tables outside, not of the one "
                      "searched")
            .at(name.offset);
    }
}

}  // namespace

void rewrite_arguments(Rewriting& rewriting, std::string_view function,
                       const Expressions& arguments) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const Expression& argument = *arguments[i];
        if (argument.kind == Expression::Kind::quantity) {
            rewriting.printer.replace(argument, with_unit(Sql::of(*argument.operands[0]),
                                                          rewriting.tokens[argument.token].text));
        }
        if (i > 0 && i <= trip_ends_of(function)) mark_trip_end(rewriting, argument);
    }
}

void mark_trip_end(Rewriting& rewriting, const Expression& expression) {
    if (rewriting.purpose == Rewriting::Purpose::expand_view) return;  // It has been marked.
    if (rewriting.names.names_in(expression.span).empty()) return;
    rewriting.printer.wrap(expression, Sql::of("_vicinity_from_column("), Sql::of(")"));
}

Sql with_unit(const Sql& amount, std::string_view unit) {
    if (unit.empty()) return amount;
    return Sql::of("_vicinity_quantity(", amount, fmt::format(", '{}')", unit));
}

Expressions outer_names_in(const Resolution& names, Span span, const Scope& scope) {
    Expressions found = names.names_in(span);
    std::erase_if(found, [&](const Expression* name) {
        const Facts& facts = names.of(*name);
        if (facts.aliased != nullptr) return span.contains(facts.aliased->span);
        return facts.source != nullptr && !is_at_or_around(facts.source->scope, scope);
    });
    return found;
}

void qualify_names(Rewriting& rewriting, Span arguments, const Scope& scope, const RowType& own) {
    for (const Expression* name : outer_names_in(rewriting.names, arguments, scope)) {
        const Facts& facts = rewriting.names.of(*name);
        const bool is_bare = name->token == name->span.begin;
        if (is_bare) require_one_meaning(facts, rewriting.tokens[name->token], own);
        if (is_bare && facts.source != nullptr) {
            rewriting.printer.replace(*name, Sql::of(rewriting.name_of(*facts.source), ".",
                                                     rewriting.tokens[name->token].text));
        } else {
            rewriting.printer.restore(*name);
        }
    }
}

Sql packed(std::span<const Sql> arguments) {
    const bool needs_join = arguments.size() > arguments_per_pack;
    Sql sql = Sql::of(needs_join ? "_vicinity_join(_vicinity_pack(" : "_vicinity_pack(");
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        if (i > 0) sql.add(i % arguments_per_pack == 0 ? "), _vicinity_pack(" : ", ");
        sql.add(arguments[i]);
    }
    return sql.add(needs_join ? "))" : ")");
}

const Token& index_named_in(const TableReference& call, const Tokens& tokens) {
    const Expressions& arguments = call.arguments;
    // A network's stored definition has each parameter's value in parentheses.
    const Expression* name = arguments.size() == 1 ? &without_parentheses(*arguments[0]) : nullptr;
    const Token* token = name != nullptr && name->operands.empty() ? &tokens[name->token] : nullptr;
    if (token == nullptr ||
        (token->kind != TokenKind::string && token->kind != TokenKind::parameter)) {
        throw Error(ErrorCode::invalid_argument,
                    "catchments() takes an index's name, as a string or a parameter")
            .at(tokens[call.span.begin].offset);
    }
    return *token;
}

RowType translate_catchments(Rewriting& rewriting, const Source& source) {
    const Token& token = index_named_in(*source.syntax, rewriting.tokens);
    const std::string function =
        std::string(catchments_prefix) +
        (token.kind == TokenKind::string ? token.name() : to_text(rewriting.fix_parameter(token)));
    rewriting.replace_table(source, Sql::of(storage::quote_name(function)));
    return RowType::with(rewriting.compiler.finds.require(function).columns());
}

void rewrite_table_call(Rewriting& rewriting, const Source& source) {
    const TableReference& table = *source.syntax;
    rewrite_arguments(rewriting, table.name.name, table.arguments);
    qualify_names(rewriting, table.span, *source.scope, *source.row_type);
    std::vector<Sql> arguments;
    for (const Expression* argument : table.arguments) arguments.push_back(Sql::of(*argument));
    rewriting.replace_table_with_call(
        source, fmt::format("{}_{}", storage::reserved_prefix, to_lower(table.name.name)),
        packed(arguments));
}

}  // namespace vicinity::sql

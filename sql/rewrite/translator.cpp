#include "sql/rewrite/translator.h"

#include "sql/find/spatial_index.h"
#include "sql/functions/functions.h"
#include "sql/rewrite/call_arguments.h"
#include "sql/rewrite/rewrites.h"
#include "sql/rewrite/security_barrier.h"

namespace vicinity::sql {
namespace {

/// Views that each read the one before twice would double in length at every step. One that is
/// longer than this is left to SQLite, and uses no index. A free choice.
constexpr std::size_t max_expanded_view_bytes = std::size_t{1} << 20;

/// Whether a FROM clause has a join that takes in every table to its left.
bool joins_all_to_its_left(const Joins& from) {
    return std::ranges::any_of(from, [](const Join* join) {
        return join->keeps_right || join->is_natural || !join->shared_columns.empty();
    });
}

/// The table function of a Voronoi or MOVD index, if the query is just all its rows.
std::string index_function_in(const Select& select, const Tokens& tokens) {
    const Span span = select.span;
    const std::string last = tokens[span.end - 1].name();
    const bool is_all_of_it =
        TokenReader(tokens, span).accept("SELECT * FROM") && span.end == span.begin + 4;
    return is_all_of_it && last.starts_with(index_prefix) ? last : "";
}

}  // namespace

Translator::Translator(const Compiler& compiler, const Script& script, const Parameters& parameters,
                       std::string database)
    : rewriting_(compiler, script.tokens, parameters),
      resolver_(rewriting_.names, compiler.schema, *this, compiler.tables.cancellation(),
                std::move(database)) {}

Translated Translator::statement(const SqlStatement& statement, Span whole) && {
    rewriting_.statement = &statement;
    if (statement.is_stored()) rewriting_.purpose = Rewriting::Purpose::store;
    resolver_.resolve(statement);
    const bool is_query =
        statement.kind == SqlStatement::Kind::query && whole.begin == statement.span.begin;
    return print(Sql::of(whole), is_query ? statement.select : nullptr);
}

Translated Translator::query(const Select& select) && {
    resolver_.resolve(select, nullptr);
    return print(Sql::of(select), &select);
}

Translated Translator::value(const Expression& expression) && {
    resolver_.resolve(&expression, resolver_.open_scope());
    return print(Sql::of("SELECT ", expression));
}

std::string Translator::row_expression(
    const Expression& expression, const TableName& table,
    const std::function<std::string(std::size_t)>& column_sql) && {
    rewriting_.purpose = Rewriting::Purpose::store;
    Scope& scope = resolver_.open_scope();
    const Source& row = resolver_.add_source(scope, table.name, resolver_.row_type(table));
    resolver_.resolve(&expression, scope);
    for (const Expression* name : rewriting_.names.names_in(expression.span)) {
        const Facts& facts = rewriting_.names.of(*name);
        if (facts.source != &row || !facts.column) continue;
        rewriting_.printer.replace(*name, Sql::of(column_sql(*facts.column)));
    }
    return print(Sql::of(expression)).sql.text();
}

Translated Translator::network_changes(const ChangeNetwork& change) && {
    Scope& scope = resolver_.open_scope(&resolver_.open_scope(nullptr, change.with));
    resolver_.add_source(scope, change.alias,
                         std::make_shared<const RowType>(RowType::with(edge_columns())));
    resolver_.add_sources(scope, change.from);
    resolver_.resolve_conditions(change.from, scope);
    const std::string alias = storage::quote_name(change.alias);
    Sql select = Sql::of(" SELECT ", alias, ".id");
    bool may_aggregate = false;
    for (const ChangeNetwork::Assignment& assignment : change.assignments) {
        resolver_.resolve(assignment.value, scope);
        rewrite_arguments(rewriting_, {}, {assignment.value});
        select.add(", (", *assignment.value, ")");
        may_aggregate = may_aggregate || !scope.aggregates.empty() ||
                        rewriting_.names.of(*assignment.value).has_subquery;
    }
    resolver_.resolve(change.where, scope);
    visit(scope);
    select.add(" FROM _vicinity_edges(_vicinity_pack(", enclose(change.name, '\''), ")) AS ",
               alias);
    if (!change.from.empty()) {
        // As in SQLite's own UPDATE, the edges take no part in the joins of FROM.
        const bool is_apart = joins_all_to_its_left(change.from);
        select.add(is_apart ? ", (" : ", ",
                   Span{change.from.front()->span.begin, change.from.back()->span.end},
                   is_apart ? ")" : "");
    }
    Sql sql;
    for (const CommonTable* table : change.with) sql.add(sql.empty() ? "WITH " : ", ", *table);
    // An aggregate would fold all edges into one row. It gives itself away by also making a row out
    // of none, and that row has no id.
    if (may_aggregate) sql.add(select, " WHERE 0 UNION ALL");
    sql.add(select);
    if (change.where != nullptr) sql.add(" WHERE ", *change.where);
    return print(sql);
}

Translated Translator::print(const Sql& sql, const Select* query) {
    Translated out;
    // SQLite matches a term of ORDER BY or GROUP BY with a result by their text, so one parameter
    // has one number.
    std::map<std::tuple<std::size_t, std::string_view, bool>, std::size_t> numbers;
    out.sql = rewriting_.printer.print(sql, [&](std::size_t position) {
        const Token& token = rewriting_.tokens[position];
        const bool takes_list = rewriting_.list_parameters.contains(position);
        const auto [known, is_new] =
            numbers.try_emplace({token.link, token.text, takes_list}, numbers.size() + 1);
        if (is_new) out.parameters.push_back({position, takes_list});
        return fmt::format("?{}", known->second);
    });
    if (query != nullptr) {
        for (const Attribute& column : rewriting_.names.result_of(*query).columns) {
            out.types.push_back(column.type.all);
        }
    }
    out.findings = std::move(rewriting_.findings);
    return out;
}

void Translator::visit(const Expression& expression) {
    rewrite_expression(rewriting_, expression);
    warn_of_mistakes(rewriting_, expression);
}

void Translator::collate(const Expression& expression, std::string_view collation) {
    rewriting_.printer.wrap(expression, Sql::of("("),
                            Sql::of(") COLLATE ", storage::quote_name(collation)));
}

RowType Translator::translate(const Source& source) {
    if (source.syntax->find == nullptr) return translate_catchments(rewriting_, source);
    FindCall call = translate_find(rewriting_, *source.syntax->find, *source.scope);
    rewriting_.replace_table_with_call(source, storage::quote_name(call.function), call.arguments);
    rewriting_.findings.has_finds = true;
    return std::move(call.result);
}

void Translator::visit(const Scope& scope) {
    last_scope_ = &scope;
    std::vector<const Source*> scanned;
    const Source* dropped = rewrite_pair_aggregates(rewriting_, scope);
    for (const Source* source : scope.sources) {
        if (source == dropped || source->syntax == nullptr) continue;
        if (scope.statement != nullptr && source->join == nullptr) {
            // The target of a write cannot be put behind a barrier.
            if (needs_barrier(rewriting_, *source)) {
                rewriting_.compiler.privileges.require_owner(
                    "change a view's rows by a condition that does more than compare values");
            }
            continue;
        }
        if (source->join != nullptr) protect_outer_rows(rewriting_, *source->join);
        if (source->is_own_function) {
            rewrite_table_call(rewriting_, *source);
        } else if (source->syntax->kind == TableReference::Kind::named) {
            if (rewrite_as_scan(rewriting_, *source)) scanned.push_back(source);
            rewrite_view(*source);
        }
    }
    rewrite_spatial_searches(rewriting_, scope, scanned);
    if (scope.core == nullptr) return;
    if (scope.core->kind == SelectCore::Kind::find) {
        rewriting_.printer.wrap(*scope.core, Sql::of("SELECT * FROM "), {});
    }
    keep_names(scope.core->columns);
}

void Translator::visit(const SqlStatement& statement, const Source* target) {
    if (target != nullptr) rewrite_write(rewriting_, statement, *target);
    warn_of_mistakes(rewriting_, statement);
    keep_names(statement.returning);
}

/// A view is stored without the use of any index. One that has use for an index is replaced by its
/// query, whose tables then need their database's name so that no name outside can hide them.
void Translator::rewrite_view(const Source& source) {
    const RowType& row_type = *source.row_type;
    if (!row_type.table || rewriting_.purpose == Rewriting::Purpose::store) return;
    const bool is_expanded = !row_type.indexed_query.empty() && source.join != nullptr &&
                             !source.syntax->has_index_clause;
    rewriting_.findings.has_probes = rewriting_.findings.has_probes || is_expanded;
    if (source.join != nullptr && needs_barrier(rewriting_, source)) {
        const std::string view = is_expanded ? row_type.indexed_query : row_type.table->quoted();
        rewriting_.replace_table(source, Sql::of(barrier_around(view)));
        rewriting_.findings.has_barriers = true;
    } else if (is_expanded) {
        rewriting_.replace_table(source, Sql::of(row_type.indexed_query));
    } else if (rewriting_.purpose == Rewriting::Purpose::expand_view) {
        rewriting_.printer.replace(*source.syntax, Sql::of(row_type.table->quoted()));
    }
}

void Translator::read_view(RowType& view, const std::string& definition) {
    view.hiding = RowType::Hiding::otherwise;  // Until it is known better.
    const Script script(definition);
    const auto* plain = std::get_if<PlainStatement>(&script.statements.at(0).form);
    if (plain == nullptr || plain->statement->select == nullptr) return;
    const Select& select = *plain->statement->select;
    view.index_function = index_function_in(select, script.tokens);
    const std::string& database = view.table->database;
    const Parameters none;
    Translator inner(rewriting_.compiler, script, none, database == "temp" ? "" : database);
    inner.rewriting_.purpose = Rewriting::Purpose::expand_view;
    inner.resolver_.nest_in(resolver_);
    const RowType& result = inner.resolver_.resolve(select, nullptr);
    view.hiding = view.index_function.empty()
                      ? hiding_of(select, *inner.last_scope_, inner.rewriting_.names)
                      : RowType::Hiding::none;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < view.table->columns.size(); ++i) {
        Attribute& column = view.columns[i];
        names.push_back(storage::quote_name(column.name));
        if (result.columns.size() != view.table->columns.size()) continue;
        column.type = result.columns[i].type;
        column.origin = result.columns[i].origin;
        // A view that an earlier release stored may lack a COLLATE that would be added today, so no
        // comparison may rely on one.
        column.collation = column.type.has_instants ? "BINARY" : result.columns[i].collation;
    }
    if (!inner.rewriting_.findings.has_probes) return;
    const Sql query = Sql::of("(WITH _vicinity_view(", join(names, ", "), ") AS (", select,
                              ") SELECT * FROM _vicinity_view)");
    if (std::string text = inner.print(query).sql.text(); text.size() <= max_expanded_view_bytes) {
        view.indexed_query = std::move(text);
    }
}

/// SQLite names a result by its text, up to the next token. So one whose text has changed is given
/// the old text as an alias.
void Translator::keep_names(const ResultColumns& results) {
    const Tokens& tokens = rewriting_.tokens;
    const Resolution& names = rewriting_.names;
    const auto is_replaced_later = [&names](const Expression* name) {
        return names.of(*name).is_passed_to_find;
    };
    for (const ResultColumn* result : results) {
        if (result->value == nullptr || result->name || names.ends_in_alias(*result) ||
            (rewriting_.printer.is_unchanged(*result) &&
             std::ranges::none_of(names.names_in(result->span), is_replaced_later))) {
            continue;
        }
        const Token& first = tokens[result->span.begin];
        const Token& next = tokens[result->span.end];
        const bool ends_statement = next.kind == TokenKind::end || next.is(";");
        std::string_view name = ends_statement
                                    ? text_of(tokens, result->span)
                                    : trim({first.text.data(), next.offset - first.offset});
        if (const Facts& facts = names.of(without_parentheses(*result->value));
            facts.source != nullptr && facts.column) {
            name = facts.source->row_type->columns[*facts.column].name;
        }
        rewriting_.printer.wrap(*result, {}, Sql::of(" AS ", storage::quote_name(name)));
    }
}

}  // namespace vicinity::sql

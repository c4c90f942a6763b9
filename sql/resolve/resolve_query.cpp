// Resolving queries: their common tables, their sources and their results.
#include <algorithm>

#include "sql/parser/find_syntax.h"
#include "sql/resolve/resolver.h"

namespace vicinity::sql {
namespace {

/// SQLite allows an expression 1,000 levels, and does not count parentheses among them.
constexpr std::size_t max_tree_depth = 2000;

/// Reading a view takes about as much of the stack as this many levels of a tree.
constexpr std::size_t levels_per_view = 10;

/// SQLite's own limit on the columns of a result. Common tables that each select the last one's
/// `*` twice would pass any memory long before SQLite saw them.
constexpr std::size_t max_result_columns = 2000;

bool has_name(const std::vector<std::string>& names, std::string_view name) {
    return std::ranges::any_of(names,
                               [name](const auto& one) { return equal_ignoring_case(one, name); });
}

/// The origin of a result that is a column of one of the scope's sources. Readings are numbered so
/// that those of different sources differ.
std::optional<Origin> origin_in(const Scope& scope, const Source* source, std::size_t column) {
    const auto position = std::ranges::find(scope.sources, source);
    if (position == scope.sources.end()) return std::nullopt;
    auto origin = source->origin_of(column);
    if (!origin || origin->reading > UINT32_MAX) return std::nullopt;
    origin->reading = origin->reading * scope.sources.size() + (position - scope.sources.begin());
    return origin;
}

void add_star(RowType& result, const Scope& scope, const std::optional<std::string>& table) {
    for (const Source* source : scope.sources) {
        if (table ? !equal_ignoring_case(*table, source->alias) : source->needs_qualifier) continue;
        for (std::size_t i = 0; i < source->row_type->columns.size(); ++i) {
            const Attribute& column = source->row_type->columns[i];
            if (column.is_hidden || (!table && has_name(source->merged_columns, column.name))) {
                continue;
            }
            result.columns.push_back({.name = column.name,
                                      .type = column.type,
                                      .collation = column.collation,
                                      .origin = origin_in(scope, source, i)});
        }
    }
}

void forget_origins(RowType& result) {
    for (Attribute& column : result.columns) column.origin.reset();
}

std::shared_ptr<const RowType> renamed(RowType row_type, const std::vector<std::string>& names) {
    if (!names.empty()) row_type.columns.resize(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) row_type.columns[i].name = names[i];
    return std::make_shared<const RowType>(std::move(row_type));
}

/// The name that a result without an alias has outside its query.
std::string name_in_subquery(const Expression& value, const Tokens& tokens) {
    const Expression* inner = &without_parentheses(value);
    while (inner->kind == Expression::Kind::collate) {
        inner = &without_parentheses(*inner->operands.front());
    }
    return inner->kind == Expression::Kind::column ? tokens[inner->token].name()
                                                   : std::string(text_of(tokens, value.span));
}

/// The result that a term of ORDER BY or GROUP BY gives by its number, or by its alias.
const Expression* result_named_by(const Expression& key, const ResultColumns& results,
                                  const Tokens& tokens, bool takes_alias) {
    if (key.span.end != key.span.begin + 1) return nullptr;
    const Token& token = tokens[key.token];
    const auto number = token.kind == TokenKind::literal ? parse_integer(token.text) : std::nullopt;
    bool follows_star = false;
    for (std::size_t i = 0; i < results.size(); ++i) {
        const ResultColumn& result = *results[i];
        follows_star = follows_star || result.value == nullptr;
        const bool has_alias = takes_alias && key.kind == Expression::Kind::column &&
                               result.value != nullptr && result.name &&
                               equal_ignoring_case(*result.name, token.name());
        if (has_alias || (number && !follows_star && std::cmp_equal(*number, i + 1))) {
            return result.value;
        }
    }
    return nullptr;
}

}  // namespace

Resolver::Descent::Descent(Resolver& resolver, const Node& node) : depth_(resolver.depth_) {
    resolver.cancellation_.poll();
    if (depth_ >= max_tree_depth) {
        throw Error(ErrorCode::too_large, "the statement is nested too deeply")
            .at(resolver.out_.tokens()[node.span.begin].offset);
    }
    ++depth_;
}

void Resolver::nest_in(const Resolver& outer) {
    depth_ = outer.depth_ + levels_per_view;
}

Scope& Resolver::open_scope(const Scope* outer, const CommonTables& with) {
    Scope& scope = out_.scopes_.emplace_back(Scope{outer});
    for (const CommonTable* table : with) {
        scope.common_tables.push_back(
            &out_.common_tables_.emplace_back(CommonTableState{table, &scope}));
    }
    for (CommonTableState* table : scope.common_tables) resolve(*table);
    return scope;
}

/// A common table may read one that is defined after it, so each is resolved when first needed.
std::shared_ptr<const RowType> Resolver::resolve(CommonTableState& table) {
    if (!table.row_type) {
        table.row_type = renamed({}, table.syntax->columns);
        table.row_type =
            renamed(resolve(*table.syntax->select, table.scope, &table), table.syntax->columns);
        table.is_complete = true;
    }
    return table.row_type;
}

std::shared_ptr<const RowType> Resolver::row_type(TableName name) {
    if (name.database.empty()) name.database = database_;
    return schema_.row_type(name, [this](RowType& view, const std::string& definition) {
        visitor_.read_view(view, definition);
    });
}

std::shared_ptr<const RowType> Resolver::row_type_in(const Scope& scope, const TableName& name) {
    CommonTableState* table = scope.common_table(name);
    if (table == nullptr) return row_type(name);
    out_.common_table_uses_[name.offset] = table;
    return resolve(*table);
}

Source& Resolver::add_source(Scope& scope, std::string alias,
                             std::shared_ptr<const RowType> row_type) {
    if (alias.empty()) alias = fmt::format("{}_{}", storage::reserved_prefix, out_.sources_.size());
    Source& source = out_.sources_.emplace_back(
        Source{.scope = &scope, .alias = std::move(alias), .row_type = std::move(row_type)});
    scope.sources.push_back(&source);
    return source;
}

void Resolver::add_sources(Scope& scope, const Joins& joins, bool is_nested) {
    for (const Join* join : joins) add_table(scope, *join->table, join, is_nested);
}

void Resolver::add_table(Scope& scope, const TableReference& table, const Join* join,
                         bool is_nested) {
    using Kind = TableReference::Kind;
    const std::size_t first = scope.sources.size();
    const auto known_sources = std::ssize(out_.sources_);
    const TableFunction* own =
        table.kind == Kind::call ? schema_.own_table_function(table.name) : nullptr;
    for (const Expression* argument : table.arguments) resolve(argument, scope);
    std::shared_ptr<const RowType> row_type;
    if (own != nullptr) {
        row_type = std::make_shared<const RowType>(result_of_call(table, *own));
    } else if (table.kind == Kind::find) {
        resolve(*table.find, scope);
    } else if (table.kind == Kind::subquery) {
        // It sees the levels around this one, but not the tables beside it.
        row_type = std::make_shared<const RowType>(resolve(*table.select, scope.outer));
    } else if (table.kind == Kind::joins) {
        add_sources(scope, table.joins, true);
        RowType all;
        add_star(all,
                 Scope{.sources = {scope.sources.begin() + static_cast<std::ptrdiff_t>(first),
                                   scope.sources.end()}},
                 std::nullopt);
        forget_origins(all);
        row_type = std::make_shared<const RowType>(std::move(all));
    } else {
        row_type = row_type_in(scope, table.name);
    }
    Source& source = add_source(scope, table.alias.value_or(table.name.name), row_type);
    source.syntax = &table;
    source.join = join;
    const bool reads_an_index = own != nullptr && is_one_of(table.name.name, "catchments");
    source.is_own_function = own != nullptr && !reads_an_index;
    source.is_nested = is_nested;
    source.needs_qualifier = table.kind == Kind::joins;
    if (table.kind == Kind::find || reads_an_index) {
        source.row_type = std::make_shared<const RowType>(visitor_.translate(source));
    }
    if (join == nullptr) return;
    source.merged_columns = join->shared_columns;
    for (const Source* left : std::span(scope.sources).first(join->is_natural ? first : 0)) {
        for (const Attribute& column : left->row_type->columns) {
            if (!column.is_hidden) source.merged_columns.push_back(column.name);
        }
    }
    // The tables inside parentheses are joined as one.
    for (Source& inner :
         std::ranges::subrange(out_.sources_.begin() + known_sources, out_.sources_.end() - 1)) {
        if (inner.scope != &scope) continue;
        std::ranges::copy(source.merged_columns, std::back_inserter(inner.merged_columns));
    }
}

/// The traits of a table function describe the columns that declare no type.
RowType Resolver::result_of_call(const TableReference& call, const TableFunction& function) const {
    RowType result = RowType::with(function.columns());
    const FunctionTraits* traits = schema_.traits_of(call.name.name);
    for (Attribute& column : result.columns) {
        if (traits == nullptr || column.type.all != ColumnType::any) continue;
        column.type = type_of_result(*traits, call.arguments);
    }
    return result;
}

void Resolver::resolve_conditions(const Joins& joins, Scope& scope) {
    for (const Join* join : joins) {
        resolve_conditions(join->table->joins, scope);
        resolve(join->on, scope);
    }
}

void Resolver::resolve(const FindSyntax& find, Scope& scope) {
    for (const Expression* clause :
         {find.count, find.origin, find.within.amount, find.text, find.inside, find.outside,
          find.apart.amount, find.tolerance, find.step.amount, find.covering.amount,
          find.time_limit.amount}) {
        resolve(clause, scope);
    }
    for (const auto& [column, value] : find.about) resolve(value, scope);
    for (const RankTerm& rank : {find.relevance, find.distance}) {
        if (rank.term == nullptr) continue;
        resolve(rank.term, scope);
        out_.names_.erase(rank.word->span.begin);
    }
    for (const SourceSyntax* source : find.all_sources()) {
        for (const KeywordSyntax& keyword : source->keywords) {
            resolve(keyword.text, scope);
            resolve(keyword.weight, scope);
            if (keyword.query != nullptr) resolve(*keyword.query, &scope);
        }
        resolve(source->weight, scope);
        Scope& row = open_scope(&scope);
        row.is_searched_row = true;
        out_.searched_[source] =
            &add_source(row, source->table.name, row_type_in(scope, source->table));
        for (const Expression* clause : source->row_clauses()) resolve(clause, row);
    }
}

const RowType& Resolver::resolve(const Select& select, const Scope* outer,
                                 CommonTableState* defined) {
    const Descent descent(*this, select);
    if (!select.with.empty()) outer = &open_scope(outer, select.with);
    RowType result;
    std::vector<Scope*> scopes;
    for (const SelectCore* core : select.cores) {
        const RowType own = resolve(*core, *scopes.emplace_back(&open_scope(outer)));
        if (scopes.size() == 1) result = own;
        if (select.cores.size() > 1 || select.limit != nullptr) forget_origins(result);
        for (std::size_t i = 0; i < std::min(own.columns.size(), result.columns.size()); ++i) {
            result.columns[i].type = result.columns[i].type.or_else(own.columns[i].type);
        }
        if (defined != nullptr) defined->row_type = renamed(result, defined->syntax->columns);
    }
    for (const OrderTerm& term : select.order) resolve_key(*term.key, *scopes.front(), true);
    resolve_limit(select, outer);
    if (scopes.size() == 1) scopes.front()->order_and_limit = &select;
    for (const Scope* scope : scopes) visitor_.visit(*scope);
    return *(out_.results_[&select] = std::make_shared<const RowType>(std::move(result)));
}

void Resolver::resolve_limit(const OrderAndLimit& clauses, const Scope* outer) {
    if (clauses.limit == nullptr) return;
    Scope& scope = open_scope(outer);
    resolve(clauses.limit, scope);
    resolve(clauses.offset, scope);
}

RowType Resolver::resolve(const SelectCore& core, Scope& scope) {
    scope.core = &core;
    scope.where = core.where;
    if (core.kind == SelectCore::Kind::values) return resolve_values(core, scope);
    add_sources(scope, core.from);
    RowType result = resolve(core.columns, scope);
    if (core.kind == SelectCore::Kind::find) add_star(result, scope, std::nullopt);
    for (const Window* window : core.windows) resolve(*window, scope);
    scope.aliases = &core.columns;
    resolve_conditions(core.from, scope);
    resolve(core.where, scope);
    for (const Expression* key : core.groups) resolve_key(*key, scope, false);
    resolve(core.having, scope);
    const bool has_outer_join = std::ranges::any_of(
        scope.sources, [](const Source* source) { return source->join->is_outer(); });
    if (!scope.keeps_rows_apart() || scope.merges_columns() || has_outer_join) {
        forget_origins(result);
    }
    return result;
}

RowType Resolver::resolve_values(const SelectCore& core, Scope& scope) {
    RowType result;
    for (std::size_t i = 1; i <= core.row_width; ++i) {
        result.columns.push_back({fmt::format("column{}", i), {.is_null = core.plain_rows == 0}});
    }
    for (const Expressions& row : core.rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            resolve(row[i], scope);
            if (i >= core.row_width) continue;
            result.columns[i].type = result.columns[i].type.or_else(out_.of(*row[i]).type);
        }
    }
    return result;
}

RowType Resolver::resolve(const ResultColumns& columns, Scope& scope) {
    RowType result;
    for (const ResultColumn* column : columns) {
        if (result.columns.size() > max_result_columns) {
            throw Error(ErrorCode::too_large, "too many columns in result set");
        }
        if (column->value == nullptr) {
            scope.has_star = true;
            add_star(result, scope, column->name);
            continue;
        }
        const Expression& value = *column->value;
        // To SQLite, `interval 'x'` at the end of a result is a column with an alias.
        const bool may_end_in_alias = !column->name && value.span.end - value.span.begin > 1;
        alias_token_ = may_end_in_alias ? std::optional(value.span.end - 1) : std::nullopt;
        resolve(&value, scope);
        if (out_.ends_in_alias(*column)) {
            result.columns.push_back({out_.tokens()[value.span.end - 1].name()});
            continue;
        }
        collate_key(value);
        const Facts& facts = out_.of(value);
        result.columns.push_back({column->name.value_or(name_in_subquery(value, out_.tokens())),
                                  facts.type,
                                  facts.seen.name.empty() ? "BINARY" : facts.seen.name});
        if (value.kind == Expression::Kind::column && facts.column) {
            result.columns.back().origin = origin_in(scope, facts.source, *facts.column);
        }
    }
    return result;
}

void Resolver::resolve(const Window& window, Scope& scope) {
    Expressions keys = window.partition;
    for (const OrderTerm& term : window.order) keys.push_back(term.key);
    for (const Expression* key : keys) {
        resolve(key, scope);
        collate_key(*key);
    }
    for (const Expression* bound : window.bounds) resolve(bound, scope);
}

/// A term of ORDER BY or GROUP BY. Only in the first does an alias come before a table's column.
void Resolver::resolve_key(const Expression& key, Scope& scope, bool prefers_alias) {
    const Expression& bare = without_parentheses(key);
    const Expression* result =
        scope.aliases != nullptr
            ? result_named_by(bare, *scope.aliases, out_.tokens(), prefers_alias)
            : nullptr;
    if (result != nullptr) {
        out_.facts_[&bare] = alias_of(*result);
        out_.names_[bare.span.begin] = &bare;
        return collate_key(bare);
    }
    resolve(&key, scope);
    collate_key(key);
}

}  // namespace vicinity::sql

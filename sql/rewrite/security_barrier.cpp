#include "sql/rewrite/security_barrier.h"

#include "sql/rewrite/spatial_predicate.h"

namespace vicinity::sql {
namespace {

/// Whether it only compares columns, literals and parameters.
bool cannot_fail(const Expression& given, const Resolution& names) {
    using Kind = Expression::Kind;
    const Expression& expression = names.meaning_of(given);
    const bool is_safe_step =
        std::ranges::count(
            std::array{Kind::literal, Kind::parameter, Kind::column, Kind::unary, Kind::conjunction,
                       Kind::comparison, Kind::null_test, Kind::between, Kind::in},
            expression.kind) > 0 ||
        (expression.kind == Kind::binary && names.token_of(expression).is("OR"));
    return is_safe_step && !names.of(expression).has_subquery &&
           std::ranges::all_of(expression.operands, [&names](const Expression* operand) {
               return cannot_fail(*operand, names);
           });
}

/// A spatial predicate can fail. But SQLite tests the conditions on one table in their order, the
/// view's first, except for those that an index covers and those with a subquery. So it is safe on
/// a geometry that is in no B-tree index, if the view is a plain filter.
bool is_tested_after_the_view(const Expression& conjunct, const Scope& scope,
                              const Resolution& names) {
    if (scope.sources.size() != 1) return false;
    const Source& source = *scope.sources.front();
    const auto predicate = SpatialPredicate::on(source, conjunct, names);
    const auto origin = predicate ? source.origin_of(predicate->column) : std::nullopt;
    return origin && source.row_type->hiding == RowType::Hiding::by_plain_filter &&
           !origin->table->columns[origin->column].is_indexed;
}

/// Whether SQLite can merge no outer query's conditions into the scope.
bool is_closed(const Rewriting& rewriting, const Scope& scope) {
    const SqlStatement* statement = rewriting.statement;
    if (scope.statement != nullptr) return true;
    if (scope.order_and_limit != nullptr && scope.order_and_limit->limit != nullptr) return true;
    return statement != nullptr && statement->select != nullptr &&
           std::ranges::count(statement->select->cores, scope.core) > 0;
}

bool is_leakproof(const Rewriting& rewriting, const Scope& scope) {
    Expressions conditions{scope.where, scope.core != nullptr ? scope.core->having : nullptr};
    for (const Source* source : scope.sources) {
        // The arguments of a function, and the results of a subquery, are evaluated with the
        // conditions.
        if (!source->row_type->table || source->syntax == nullptr ||
            source->syntax->kind != TableReference::Kind::named) {
            return false;
        }
        if (source->join != nullptr) conditions.push_back(source->join->on);
    }
    const auto is_safe = [&](const Expression* conjunct) {
        return cannot_fail(*conjunct, rewriting.names) ||
               is_tested_after_the_view(*conjunct, scope, rewriting.names);
    };
    return std::ranges::all_of(conditions, [&is_safe](const Expression* condition) {
        return std::ranges::all_of(conjuncts_of(condition), is_safe);
    });
}

}  // namespace

RowType::Hiding hiding_of(const Select& query, const Scope& scope, const Resolution& names) {
    using Hiding = RowType::Hiding;
    if (query.cores.size() > 1 || query.limit != nullptr || scope.sources.size() != 1 ||
        !scope.keeps_rows_apart()) {
        return Hiding::otherwise;
    }
    const auto& table = scope.sources.front()->row_type->table;
    if (!table || table->is_view) return Hiding::otherwise;
    if (scope.where == nullptr) return Hiding::none;
    return names.of(*scope.where).has_subquery ? Hiding::otherwise : Hiding::by_plain_filter;
}

bool hides_rows_from_caller(Rewriting& rewriting, const RowType& relation) {
    if (relation.hiding == RowType::Hiding::none || rewriting.purpose != Rewriting::Purpose::run) {
        return false;
    }
    const bool is_limited = rewriting.compiler.privileges.is_limited();
    rewriting.findings.is_for_limited_key = is_limited;
    return is_limited;
}

bool needs_barrier(Rewriting& rewriting, const Source& source) {
    return hides_rows_from_caller(rewriting, *source.row_type) &&
           !(is_closed(rewriting, *source.scope) && is_leakproof(rewriting, *source.scope));
}

// SQLite merges no subquery that has an OFFSET, and passes no condition into one with a LIMIT.
std::string barrier_around(std::string_view relation) {
    return fmt::format("(SELECT * FROM {} LIMIT -1 OFFSET 0)", relation);
}

}  // namespace vicinity::sql

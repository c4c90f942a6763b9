#include "sql/rewrite/index_only.h"

namespace vicinity::sql {
namespace {

/// Whether the query looks at the rows of its FROM only through `count(*)`, so that equal rows can
/// be taken together. An aggregate in a subquery belongs to this query if it reads its columns.
bool only_counts(const Resolution& names, const Scope& scope) {
    Expressions for_each_row = scope.core->groups;
    for_each_row.push_back(scope.where);
    for (const Source* source : scope.sources) {
        if (source->is_read_by_subquery) return false;
        for_each_row.push_back(source->join->on);
    }
    const auto is_volatile = [&names](const Expression* one) {
        return one != nullptr && names.of(names.meaning_of(*one)).is_volatile;
    };
    const auto is_count = [&names](const Call* call) { return names.is_call(*call, "count", 0); };
    return !scope.aggregates.empty() && std::ranges::all_of(scope.aggregates, is_count) &&
           std::ranges::none_of(for_each_row, is_volatile);
}

}  // namespace

bool has_plain_names(const Resolution& names, const Scope& scope) {
    const auto is_ambiguous = [&names](const Expression* name) {
        return names.of(*name).is_ambiguous;
    };
    const auto is_plain = [&](const Source* source) {
        return !source->is_nested && !source->join->keeps_right &&
               std::ranges::none_of(source->names, is_ambiguous);
    };
    // The ORDER BY of a compound query may name the results of any of its parts.
    return scope.order_and_limit != nullptr && !scope.has_star && !scope.merges_columns() &&
           std::ranges::all_of(scope.sources, is_plain);
}

Need need_of(const Rewriting& rewriting, const SpatialAccess& access) {
    const Source& source = *access.source;
    const Resolution& names = rewriting.names;
    const auto& table = source.row_type->table;
    // SQLite must see which tables a statement that writes reads.
    const bool only_reads =
        rewriting.statement != nullptr && rewriting.statement->kind == SqlStatement::Kind::query;
    if (!only_reads || !access.predicate || !table || table->is_view ||
        source.is_read_by_subquery || !has_plain_names(names, *source.scope)) {
        return Need::rows;
    }
    bool reads_ids = false;
    for (const Expression* name : source.names) {
        if (access.conjunct->span.contains(name->span)) continue;
        if (!table->key || names.of(*name).column != table->key) return Need::rows;
        reads_ids = true;
    }
    return !reads_ids && access.can_join && only_counts(names, *source.scope) ? Need::count
                                                                              : Need::ids;
}

}  // namespace vicinity::sql

// Chooses which tables of a query block are searched through a spatial index, and by what.
#pragma once

#include "sql/rewrite/searched_column.h"
#include "sql/rewrite/spatial_predicate.h"

namespace vicinity::sql {

/// A table whose rows are to come from its spatial index.
struct SpatialAccess {
    const Source* source = nullptr;
    SearchedColumn column;

    // Either a predicate and the conjunct that it is, or an order.
    std::optional<SpatialPredicate> predicate;
    const Expression* conjunct = nullptr;
    std::optional<NearestOrder> order;

    /// Whether a table can be added to the FROM, to stand for the index. Beside an outer join, and
    /// in an UPDATE or a DELETE, it cannot.
    bool can_join = false;

    /// The other conditions that can be tested as soon as the table has a row. SQLite must not look
    /// the table up by one of those instead.
    Expressions filters;
};

/// `scanned` are the sources that are read through storage views already.
std::vector<SpatialAccess> plan_spatial_accesses(const Rewriting& rewriting, const Scope& scope,
                                                 std::span<const Source* const> scanned);

}  // namespace vicinity::sql

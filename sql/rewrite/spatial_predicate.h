// Recognising the conditions and orderings that a spatial index can serve.
#pragma once

#include "core/spatial/relation.h"
#include "sql/print/printer.h"
#include "sql/resolve/resolution.h"

namespace vicinity::sql {

/// A condition that says how a source's geometry column is related to something that is the same
/// for all of that source's rows.
struct SpatialPredicate {
    /// Nothing unless the conjunct is such a condition on that source.
    static std::optional<SpatialPredicate> on(const Source& source, const Expression& conjunct,
                                              const Resolution& names);

    std::size_t column = 0;  ///< In the source's relation.
    const Expression* other = nullptr;

    /// How the column is related to the other geometry, unless there is a distance.
    Relation relation = Relation::intersects;
    const Expression* distance = nullptr;  ///< That of ST_DWithin.

    /// Its other operands change while the statement runs: they read a table beside the source, or
    /// the row of an outer query.
    bool is_correlated = false;
};

/// `ORDER BY column <-> other ... LIMIT k`, in a query whose rows are those of its FROM.
struct NearestOrder {
    /// Nothing unless the source's query is so ordered by one of the source's columns.
    static std::optional<NearestOrder> of(const Source& source, const Resolution& names);

    std::size_t column = 0;
    const Expression* other = nullptr;
    const OrderAndLimit* clauses = nullptr;
    bool is_correlated = false;
};

}  // namespace vicinity::sql

// Keeps a key from learning about the rows that a view leaves out.
//
// SQLite merges a view into the query that reads it, and may test that query's conditions before
// the view's own. A condition that can fail, such as `json(name)`, would then tell of a hidden row
// by its error. So for a key that is limited to some tables, such a view is read through a subquery
// that SQLite neither merges nor passes conditions into. PostgreSQL calls that a security barrier.
//
// No index is used through a barrier. It is left out where every condition is leakproof: whether
// it fails does not depend on a hidden row.
#pragma once

#include "sql/rewrite/rewriting.h"

namespace vicinity::sql {

/// What the query of a view does to the rows of the tables under it.
RowType::Hiding hiding_of(const Select& query, const Scope& scope, const Resolution& names);

/// Whether the relation hides rows from this caller. The translation then depends on the caller.
bool hides_rows_from_caller(Rewriting& rewriting, const RowType& relation);

/// Whether the source hides rows from this caller, and its scope has a condition that is not
/// leakproof, or could be given one by an outer query.
bool needs_barrier(Rewriting& rewriting, const Source& source);

/// A query for the rows of the relation, in parentheses, which is a barrier.
std::string barrier_around(std::string_view relation);

}  // namespace vicinity::sql

// The arguments of our functions, a FIND's included, as SQL.
#pragma once

#include "sql/rewrite/rewriting.h"

namespace vicinity::sql {

/// Spells out the units among the arguments of one of our functions, and marks the ends of its
/// trip.
void rewrite_arguments(Rewriting& rewriting, std::string_view function,
                       const Expressions& arguments);

/// Marks an expression for where a trip starts or ends as TripArgument expects, if it names a
/// column.
void mark_trip_end(Rewriting& rewriting, const Expression& expression);

Sql with_unit(const Sql& amount, std::string_view unit);

/// The names inside the span that mean something of `scope` or of a scope around that, or that mean
/// nothing known. The others belong to subqueries in the span.
Expressions outer_names_in(const Resolution& names, Span span, const Scope& scope);

/// Prints each outer name in the arguments of a table function with its table's name before it.
/// SQLite would take a bare name for the function's own column, if it had one of that name.
///
/// @throws Error `not_found` for a name that means no outer column but is one of the function's
/// `own`, and `invalid_argument` for one that is ambiguous.
void qualify_names(Rewriting& rewriting, Span arguments, const Scope& scope, const RowType& own);

/// The string or parameter in a call of `catchments`.
/// @throws Error `invalid_argument` for any other arguments.
const Token& index_named_in(const TableReference& call, const Tokens& tokens);

/// `_vicinity_pack(...)`.
Sql packed(std::span<const Sql> arguments);

}  // namespace vicinity::sql

// The rewrites. Each looks at one resolved part of the tree, and edits it if it has to.
#pragma once

#include "sql/rewrite/rewriting.h"

namespace vicinity::sql {

/// Casts, our operators, units, arithmetic on timestamps and ordered aggregates.
void rewrite_expression(Rewriting& rewriting, const Expression& expression);

struct PairSummary;

struct FindCall {
    std::string function;
    Sql arguments;
    RowType result;
};

/// Defines the table function for a FIND. Whatever the FIND takes from the statement around it
/// becomes an argument, the outer columns in its WHERE too. A FIND DISTANCES may be
/// translated once more, with a summary.
FindCall translate_find(Rewriting& rewriting, const FindSyntax& find, const Scope& scope,
                        const PairSummary* summary = nullptr);

/// Has the scope's FIND DISTANCES aggregate its pairs by origin, if that cannot change the result.
/// Returns the source that the FIND now reads in the query's place, if there is one.
const Source* rewrite_pair_aggregates(Rewriting& rewriting, const Scope& scope);

/// Puts the index's own table function in the place of `catchments('index')`, and gives its
/// columns.
RowType translate_catchments(Rewriting& rewriting, const Source& source);

/// Passes the arguments of one of our table functions in the way that it takes them.
void rewrite_table_call(Rewriting& rewriting, const Source& source);

/// Reads a table through its storage views, with as much of the query pushed down as can be, unless
/// it is better read directly. Returns whether it did.
bool rewrite_as_scan(Rewriting& rewriting, const Source& source);

/// Keeps the scans of the tables before an outer join from being pruned by its ON.
void protect_outer_rows(Rewriting& rewriting, const Join& join);

/// Lets the spatial predicates and the ordering by distance of one query block use indexes.
/// `scanned` are its sources that `rewrite_as_scan` has taken.
void rewrite_spatial_searches(Rewriting& rewriting, const Scope& scope,
                              std::span<const Source* const> scanned);

/// Sends a write to the table that takes it, spells out our column types, and converts the
/// geometries that are keys.
void rewrite_write(Rewriting& rewriting, const SqlStatement& statement, const Source& target);

/// These warn of what is valid but can hardly be meant, and edit nothing.
void warn_of_mistakes(Rewriting& rewriting, const Expression& expression);
void warn_of_mistakes(Rewriting& rewriting, const SqlStatement& statement);

/// Whether the value is text that is a date, and that a numeric column would not take for a number.
bool spells_a_date(const Value& value);

/// The storage of a relation that is a table with storage views.
std::optional<storage::StorageRecord> storage_of(const Rewriting& rewriting,
                                                 const RowType& relation);

/// The name of the storage view in `table@view` as it was declared; empty if there is no `@`.
/// @throws Error `not_found`
std::string storage_view_of(const Rewriting& rewriting, const Source& source);

}  // namespace vicinity::sql

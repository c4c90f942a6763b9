// Whether a table's spatial index can answer without the table.
#pragma once

#include "sql/rewrite/join_order.h"

namespace vicinity::sql {

/// What a query needs of the rows that pass a spatial predicate.
enum class Need : std::uint8_t { count, ids, rows };

Need need_of(const Rewriting& rewriting, const SpatialAccess& access);

/// Whether every name would mean what it does now if one of the scope's tables lost its columns.
bool has_plain_names(const Resolution& names, const Scope& scope);

}  // namespace vicinity::sql

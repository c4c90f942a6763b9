// The virtual table through which a statement searches a spatial index:
//
//   _vicinity_probe(spec, other geometry, amount)
//
// Its rows have `_vicinity_id`, `_vicinity_count` and, in a nearest search, `_vicinity_distance`.
// Every column is hidden and it has no rowid, so adding it to a FROM changes the meaning of no `*`
// and of no name.
#pragma once

#include "sql/connection/function_registry.h"
#include "sql/probe/probe.h"

namespace vicinity::sql {

inline constexpr std::string_view probe_table = "_vicinity_probe";

/// What `dependencies` refers to must outlive every statement that uses the table.
void define_probe_table(storage::Connection& connection, const Probe::Dependencies& dependencies);

}  // namespace vicinity::sql

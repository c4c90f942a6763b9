#pragma once

#include "sql/connection/function_registry.h"
#include "sql/views/delta_table.h"
#include "sql/views/scan_cursor.h"

namespace vicinity::sql {

/// Defines the module of the virtual tables that read and write storage views. It also defines
/// `_vicinity_thaw`, by which a delta table's trigger fetches the row that an INSERT conflicts
/// with.
void define_scan_tables(FunctionRegistry& functions, TableAccess& tables, DeltaTables& delta_tables,
                        const ScanCursor::Dependencies& scans);

/// Whether a scan table takes calls of this function on one of its columns as constraints.
bool is_scan_constraint(std::string_view function);

}  // namespace vicinity::sql

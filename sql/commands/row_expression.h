#pragma once

#include "storage/catalog/prominence_catalog.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {

/// Finds the names of the table's columns in an expression, and drops the table's name before them.
/// @throws Error if it depends on the time.
storage::RowExpression to_row_expression(const std::string& sql, const storage::TableSchema& table);

}  // namespace vicinity::sql

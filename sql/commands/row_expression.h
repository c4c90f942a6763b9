#pragma once

#include "sql/commands/commands.h"
#include "storage/catalog/prominence_catalog.h"

namespace vicinity::sql {

/// Translates an expression on a row of the table, and sets apart the columns that it names.
storage::RowExpression to_row_expression(const Command& command, const Expression& expression,
                                         const storage::TableSchema& table);

/// The same for one that is not part of the command.
storage::RowExpression to_row_expression(const Command& command, const std::string& sql,
                                         const storage::TableSchema& table);

}  // namespace vicinity::sql

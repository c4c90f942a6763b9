#pragma once

#include "sql/commands/table_writer.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {

/// The columns by which a row of a file is known to be one that the table has.
struct ReplacementKey {
    /// Positions among the targets. Without any, or where a value is NULL, a row is known by all of
    /// its values.
    std::vector<std::size_t> targets;

    bool is_unique = false;  ///< Whether to refuse a row that repeats another's key.
};

/// The file's columns that the option `key` names.
/// @throws Error `invalid_argument`
std::vector<std::size_t> key_columns_named(const std::string& option,
                                           std::span<const Column> file_columns);

/// The first of these that the targets cover: the `named` columns of the file, its `id`,
/// OpenStreetMap's type and id, and the table's primary key.
ReplacementKey choose_key(storage::Connection& connection, const storage::TableSchema& table,
                          std::span<const Column> file_columns,
                          std::span<const TableWriter::Target> targets,
                          std::span<const std::size_t> named);

}  // namespace vicinity::sql

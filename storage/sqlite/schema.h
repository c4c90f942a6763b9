// Column types and tables as SQLite's schema holds them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/types/value.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::storage {

/// Names with this prefix belong to the engine. Users may read them and nothing more.
inline constexpr std::string_view reserved_prefix = "_vicinity";

bool is_reserved(std::string_view name);

/// A delta table's name is this and a number. Users' statements are rewritten to use it.
inline constexpr std::string_view delta_table_prefix = "_vicinity_head_";

/// The module of the virtual tables that read storage views.
inline constexpr std::string_view scan_module = "_vicinity_views";

/// The ColumnType for a type as it is written in CREATE TABLE.
ColumnType type_declared(std::string_view declaration);

/// The n of a declaration `GEOMETRY(n)`, and 0 for any other.
Srid plane_srid_declared(std::string_view declaration);

/// A column with that name and declaration.
Column column_declared(std::string name, std::string_view declaration);

/// How a column of this type is declared to SQLite. A timestamp says TEXT, to escape numeric
/// affinity, and names the collation that compares instants.
std::string declaration_of(ColumnType type, Srid plane_srid = 0);
std::string declaration_of(const Column& column);

std::optional<std::size_t> find_column(std::span<const Column> columns, std::string_view name);
std::vector<std::string> names_of(std::span<const Column> columns);

/// The column that locates a row: `geom`, or else the first of a geometry type.
std::optional<std::size_t> find_geometry(std::span<const Column> columns);

/// Makes names differ, ignoring case, by adding `_2`, `_3`...
void make_names_distinct(std::vector<Column>& columns);

struct TableSchema {
    std::string database;  ///< "main", "temp" or an attached one.
    std::string name;
    std::vector<Column> columns;  ///< Those of `SELECT *`.
    std::vector<bool> is_generated;
    bool is_view = false;

    /// The SQLite table that rows are inserted into. For a table without a `rows` view that is its
    /// delta table (storage/catalog/view_catalog.h), and for any other the table itself.
    std::string backing_table;

    /// A name that means the rowid in this table; empty if it has none.
    std::string rowid;

    /// The INTEGER PRIMARY KEY, which is the rowid under another name.
    std::optional<std::size_t> key;

    std::string quoted() const { return quote_name(database) + "." + quote_name(name); }
};

/// The table or SQL view that the name means. An empty `database` searches as SQL does.
std::optional<TableSchema> find_table(Connection& connection, std::string_view name,
                                      std::string_view database = {});

/// @throws Error `not_found`, with a likely name.
TableSchema require_table(Connection& connection, std::string_view name,
                          std::string_view database = {});

/// Of the user's tables and SQL views.
std::vector<std::string> table_names(Connection& connection);

/// How a column of a table in the main database was declared.
struct Declaration {
    Declaration(Connection& connection, const std::string& table, const std::string& column);

    std::string type;
    std::string collation;
};

}  // namespace vicinity::storage

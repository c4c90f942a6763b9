#include "storage/sqlite/schema.h"

#include <sqlite3.h>

#include <unordered_set>

#include "core/types/geometry.h"

namespace vicinity::storage {
namespace {

/// The virtual table's delta table, or its own name if it has none.
std::string delta_table_of(Connection& connection, const TableSchema& table) {
    if (table.database != "main") return table.name;
    Statement record =
        connection.cached("SELECT id FROM _vicinity_storage WHERE name = ? AND NOT has_rows");
    return record.with(table.name).step()
               ? fmt::format("{}{}", delta_table_prefix, record.integer(0))
               : table.name;
}

}  // namespace

bool is_reserved(std::string_view name) {
    return equal_ignoring_case(name.substr(0, reserved_prefix.size()), reserved_prefix);
}

ColumnType type_declared(std::string_view declaration) {
    const std::string type = to_lower(declaration);
    const auto has = [&type](const char* part) { return type.find(part) != std::string::npos; };
    if (type == "geometry") return ColumnType::geometry;
    if (type == "geometry(0)" || plane_srid_declared(type) != 0) return ColumnType::planar_geometry;
    if (type.starts_with("timestamp text")) return ColumnType::timestamp;
    if (has("int")) return ColumnType::integer;
    if (has("char") || has("clob") || has("text")) return ColumnType::text;
    if (has("blob")) return ColumnType::blob;
    if (has("real") || has("floa") || has("doub")) return ColumnType::real;
    return ColumnType::any;
}

Srid plane_srid_declared(std::string_view declaration) {
    constexpr std::string_view start = "geometry(";
    if (!equal_ignoring_case(declaration.substr(0, start.size()), start) ||
        !declaration.ends_with(')')) {
        return 0;
    }
    declaration.remove_suffix(1);
    const std::int64_t srid = parse_integer(declaration.substr(start.size())).value_or(0);
    return srid < 0 || srid > max_srid || srid == sphere_srid ? 0 : static_cast<Srid>(srid);
}

Column column_declared(std::string name, std::string_view declaration) {
    return {std::move(name), type_declared(declaration), plane_srid_declared(declaration)};
}

std::string declaration_of(const Column& column) {
    return declaration_of(column.type, column.plane_srid);
}

std::string declaration_of(ColumnType type, Srid plane_srid) {
    switch (type) {
        case ColumnType::integer: return "INTEGER";
        case ColumnType::real: return "REAL";
        case ColumnType::text: return "TEXT";
        case ColumnType::blob: return "BLOB";
        case ColumnType::timestamp: return "TIMESTAMP TEXT COLLATE instant";
        case ColumnType::geometry: return "GEOMETRY";
        case ColumnType::planar_geometry: return fmt::format("GEOMETRY({})", plane_srid);
        case ColumnType::any: break;
    }
    return "";
}

std::optional<std::size_t> find_column(std::span<const Column> columns, std::string_view name) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (equal_ignoring_case(columns[i].name, name)) return i;
    }
    return std::nullopt;
}

std::vector<std::string> names_of(std::span<const Column> columns) {
    std::vector<std::string> names;
    for (const Column& column : columns) names.push_back(column.name);
    return names;
}

std::optional<std::size_t> find_geometry(std::span<const Column> columns) {
    const auto named = find_column(columns, "geom");
    if (named && is_geometry(columns[*named].type)) return named;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (is_geometry(columns[i].type)) return i;
    }
    return named;
}

void make_names_distinct(std::vector<Column>& columns) {
    std::unordered_set<std::string> taken;
    for (Column& column : columns) {
        const std::string stem = column.name;
        for (int copy = 2; !taken.insert(to_lower(column.name)).second; ++copy) {
            column.name = fmt::format("{}_{}", stem, copy);
        }
    }
}

std::optional<TableSchema> find_table(Connection& connection, std::string_view name,
                                      std::string_view database) {
    Statement list = connection.cached(
        "SELECT schema, name, type, wr FROM pragma_table_list(?1) "
        "WHERE ?2 = '' OR schema = ?2 COLLATE NOCASE ORDER BY schema <> 'temp', schema <> 'main'");
    if (!list.with(std::string(name), std::string(database)).step()) return std::nullopt;
    TableSchema table{std::string(list.text(0)), std::string(list.text(1))};
    table.backing_table =
        list.text(2) == "virtual" ? delta_table_of(connection, table) : table.name;
    table.is_view =
        list.text(2) == "view" || (list.text(2) == "virtual" && table.backing_table == table.name);
    const bool has_rowid = !table.is_view && list.integer(3) == 0;

    Statement columns = connection.cached(
        "SELECT name, type, hidden > 1, pk AND NOT EXISTS "
        "(SELECT 1 FROM pragma_index_list(?1, ?2) WHERE origin = 'pk') "
        "FROM pragma_table_xinfo(?1, ?2) WHERE hidden <> 1");
    for (columns.with(table.backing_table, table.database); columns.step();) {
        if (has_rowid && columns.integer(3) != 0) table.key = table.columns.size();
        table.columns.push_back(column_declared(std::string(columns.text(0)), columns.text(1)));
        table.is_generated.push_back(columns.integer(2) != 0);
    }
    for (const char* alias : {"oid", "rowid", "_rowid_"}) {
        if (has_rowid && !find_column(table.columns, alias)) table.rowid = alias;
    }
    return table;
}

TableSchema require_table(Connection& connection, std::string_view name,
                          std::string_view database) {
    if (auto table = find_table(connection, name, database)) return std::move(*table);
    throw Error(ErrorCode::not_found, "no such table: {}", name)
        .with_hint(did_you_mean(name, table_names(connection)));
}

std::vector<std::string> table_names(Connection& connection) {
    Statement list = connection.cached(
        "SELECT name FROM (SELECT name, type FROM sqlite_schema UNION "
        "SELECT name, type FROM sqlite_temp_schema) "
        "WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY name");
    std::vector<std::string> names;
    while (list.step()) {
        if (!is_reserved(list.text(0))) names.emplace_back(list.text(0));
    }
    return names;
}

Declaration::Declaration(Connection& connection, const std::string& table,
                         const std::string& column) {
    const char* declared = nullptr;
    const char* order = nullptr;
    sqlite3_table_column_metadata(connection.handle(), "main", table.c_str(), column.c_str(),
                                  &declared, &order, nullptr, nullptr, nullptr);
    type = declared == nullptr ? "" : declared;
    collation = order == nullptr ? "BINARY" : order;
}

}  // namespace vicinity::storage

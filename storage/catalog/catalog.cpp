#include "storage/catalog/catalog.h"

#include <algorithm>

#include "core/types/json.h"
#include "storage/catalog/prominence_catalog.h"
#include "storage/catalog/shapes_catalog.h"
#include "storage/sqlite/schema.h"

namespace vicinity::storage {
namespace {

TableRecord read_table(const Statement& row) {
    return {row.integer(0), row.integer(1), std::string(row.text(2))};
}

NetworkRecord read_network(const Statement& row) {
    return {row.integer(0), std::string(row.text(1)), std::string(row.text(2)),
            row.integer(3), row.integer(4),           std::string(row.text(5)),
            row.integer(6)};
}

IndexFileRecord read_index_file_record(const Statement& row) {
    return {
        row.integer(0),
        {std::string(row.text(1)), row.integer(2), row.integer(3), row.integer(4), row.integer(5)},
        row.integer(6)};
}

template <class Record>
std::vector<Record> all_of(Statement rows, Record (*read)(const Statement&)) {
    std::vector<Record> records;
    while (rows.step()) records.push_back(read(rows));
    return records;
}

template <class Record>
std::optional<Record> first_of(Statement& rows, Record (*read)(const Statement&)) {
    return rows.step() ? std::optional(read(rows)) : std::nullopt;
}

std::vector<TableSchema> spatial_tables(Connection& connection) {
    std::vector<TableSchema> tables;
    Statement names = connection.cached(
        "SELECT name FROM sqlite_schema WHERE type = 'table' AND sql LIKE 'CREATE%TABLE%geom%' AND "
        "name NOT GLOB '_vicinity*'");
    while (names.step()) {
        auto table = find_table(connection, names.text(0), "main");
        if (table && !table->rowid.empty() && find_geometry(table->columns)) {
            tables.push_back(std::move(*table));
        }
    }
    return tables;
}

}  // namespace

void Catalog::create(Connection& connection) {
    connection.execute(
        "CREATE TABLE _vicinity_tables (id INTEGER PRIMARY KEY, "
        "name TEXT NOT NULL UNIQUE COLLATE NOCASE, columns TEXT NOT NULL, keywords TEXT)");
    connection.execute(
        "CREATE TABLE _vicinity_journal (table_id INTEGER, position INTEGER, "
        "first_row INTEGER NOT NULL, last_row INTEGER NOT NULL, "
        "PRIMARY KEY (table_id, position)) WITHOUT ROWID");
    connection.execute(
        "CREATE TABLE _vicinity_networks (id INTEGER PRIMARY KEY, "
        "name TEXT NOT NULL UNIQUE COLLATE NOCASE, source TEXT NOT NULL, "
        "vertices INTEGER NOT NULL, edges INTEGER NOT NULL, unit TEXT NOT NULL)");
    connection.execute(
        "CREATE TABLE _vicinity_views (id INTEGER PRIMARY KEY, kind TEXT NOT NULL, "
        "table_id INTEGER NOT NULL, position INTEGER NOT NULL, network_id INTEGER NOT NULL, "
        "index_id INTEGER NOT NULL, bytes INTEGER NOT NULL, "
        "UNIQUE (table_id, kind, network_id, index_id, position))");
    connection.execute(
        "CREATE TABLE _vicinity_indexes (id INTEGER, place INTEGER, name TEXT NOT NULL, "
        "network TEXT NOT NULL, table_id INTEGER NOT NULL, alias TEXT NOT NULL, "
        "matches_any INTEGER NOT NULL, keywords TEXT NOT NULL, PRIMARY KEY (id, place)) "
        "WITHOUT ROWID");
}

void Catalog::create_cost_log(Connection& connection, std::string_view database) {
    connection.execute(
        fmt::format("CREATE TABLE {}._vicinity_costs (version INTEGER PRIMARY KEY, network_id "
                    "INTEGER NOT NULL, changes BLOB NOT NULL, UNIQUE (network_id, version))",
                    database));
}

Serial Catalog::last_serial() {
    Statement last = connection_.cached(
        "SELECT max(serial) FROM (SELECT id AS serial FROM _vicinity_views UNION ALL "
        "SELECT id FROM _vicinity_indexes UNION ALL SELECT version FROM _vicinity_storage "
        "UNION ALL SELECT max(version) FROM _vicinity_costs UNION ALL "
        "SELECT id FROM _vicinity_networks UNION ALL SELECT position FROM _vicinity_journal)");
    last.step();
    return last.integer(0);
}

std::optional<TableRecord> Catalog::table(const std::string& name, std::string_view database) {
    if (database != "main") return std::nullopt;
    return tables_.find(connection_, name, [&] {
        Statement rows = connection_.cached(
            "SELECT id, (SELECT max(position) FROM _vicinity_journal WHERE table_id = id), name "
            "FROM _vicinity_tables WHERE name = ?");
        return first_of(rows.with(name), read_table);
    });
}

TableRecord Catalog::require_table(const TableSchema& schema, std::string_view ability) {
    if (auto found = table(schema.name, schema.database)) return std::move(*found);
    throw Error(ErrorCode::invalid_argument,
                "only a stored table with a geometry {}, and {} is not one", ability, schema.name);
}

std::vector<TableRecord> Catalog::tables() {
    return all_of(
        connection_.cached(
            "SELECT id, (SELECT max(position) FROM _vicinity_journal WHERE table_id = id), name "
            "FROM _vicinity_tables ORDER BY name"),
        read_table);
}

std::optional<std::vector<std::string>> Catalog::keywords(Serial table) {
    Statement row = connection_.cached("SELECT keywords FROM _vicinity_tables WHERE id = ?");
    if (!row.with(table).step() || row.is_null(0)) return std::nullopt;
    return parse_json_texts(row.text(0));
}

void Catalog::set_keywords(Serial table, const std::vector<std::string>& columns) {
    connection_.cached("UPDATE _vicinity_tables SET keywords = ? WHERE id = ?")
        .with(to_json_array(columns), table)
        .run();
    restart(table);
}

void Catalog::restart(Serial table) {
    drop_index_files(table);
    journal().restart(table);
}

void Catalog::reconcile() {
    // A table that is dropped or renamed takes its shapes table with it, which is another change.
    while (reconcile_tables()) continue;
    const std::vector<TableRecord> present = tables();
    const auto is_present = [&present](const IndexRecord::Source& source) {
        return std::ranges::count(present, source.table, &TableRecord::id) > 0;
    };
    for (const IndexRecord& index : indexes()) {
        const bool has_sql_view = connection_.cached("SELECT 1 FROM sqlite_schema WHERE name = ?")
                                      .with(index.name)
                                      .step();
        if (!has_sql_view || !std::ranges::all_of(index.sources, is_present) ||
            (!index.network.empty() && !network(index.network))) {
            drop_index(index);
        }
    }
}

/// Returns whether a table had gone or been renamed.
bool Catalog::reconcile_tables() {
    std::vector<TableSchema> present = spatial_tables(connection_);
    std::vector<TableRecord> gone;
    for (const TableRecord& table : tables()) {
        const auto schema = std::ranges::find(present, table.name, &TableSchema::name);
        if (schema == present.end()) {
            gone.push_back(table);
            continue;
        }
        reshape(table, schema->columns);
        present.erase(schema);
    }
    if (gone.size() == 1 && present.size() == 1) {  // Only a rename does both in one statement.
        connection_.cached("UPDATE _vicinity_tables SET name = ? WHERE id = ?")
            .with(present.front().name, gone.front().id)
            .run();
        ShapesCatalog(*this).rename(gone.front().id, gone.front().name);
        return true;
    }
    for (const TableRecord& table : gone) drop_table(table.id);
    for (const TableSchema& table : present) {
        const Serial id = directory_.next_serial();
        connection_.cached("INSERT INTO _vicinity_tables VALUES (?, ?, ?, NULL)")
            .with(id, table.name, to_json_array(names_of(table.columns)))
            .run();
        journal().restart(id);
    }
    return !gone.empty();
}

/// A column that is added, dropped or renamed changes what every row's keywords are.
void Catalog::reshape(const TableRecord& table, const std::vector<Column>& columns) {
    const std::vector<std::string> now = names_of(columns);
    std::vector<std::string> before;
    if (Statement row = connection_.cached("SELECT columns FROM _vicinity_tables WHERE id = ?");
        row.with(table.id).step()) {
        before = parse_json_texts(row.text(0)).value_or(before);
    }
    if (before == now) return;
    connection_.cached("UPDATE _vicinity_tables SET columns = ? WHERE id = ?")
        .with(to_json_array(now), table.id)
        .run();
    // One statement either renames a column, or adds or drops one.
    const auto new_name = [&](const std::string& name) -> std::optional<std::string> {
        const auto old = std::ranges::find(before, name);
        if (old != before.end() && before.size() == now.size()) return now[old - before.begin()];
        return find_column(columns, name) ? std::optional(name) : std::nullopt;
    };
    ProminenceCatalog(connection_).reshape(table.id, new_name);
    const auto chosen = keywords(table.id);
    if (!chosen) return restart(table.id);
    std::vector<std::string> kept;
    for (const std::string& name : *chosen) {
        if (auto own = new_name(name)) kept.push_back(std::move(*own));
    }
    set_keywords(table.id, kept);
}

void Catalog::drop_table(Serial table) {
    ShapesCatalog(*this).drop(table);
    ProminenceCatalog(connection_).set(table, std::nullopt);
    connection_.cached("DELETE FROM _vicinity_tables WHERE id = ?").with(table).run();
    drop_index_files(table);
    journal().erase(table);
}

std::optional<NetworkRecord> Catalog::network(const std::string& name) {
    return networks_.find(connection_, name, [&] {
        Statement rows = connection_.cached(
            "SELECT *, (SELECT max(version) FROM _vicinity_costs WHERE network_id = id) "
            "FROM _vicinity_networks WHERE name = ?");
        return first_of(rows.with(name), read_network);
    });
}

std::vector<NetworkRecord> Catalog::networks() {
    return all_of(connection_.cached(
                      "SELECT *, (SELECT max(version) FROM _vicinity_costs WHERE network_id = id) "
                      "FROM _vicinity_networks ORDER BY name"),
                  read_network);
}

NetworkRecord Catalog::require_network(const std::string& name) {
    if (auto found = network(name)) return std::move(*found);
    std::vector<std::string> names;
    for (const NetworkRecord& known : networks()) names.push_back(known.name);
    std::string hint = did_you_mean(name, names);
    if (hint.empty()) {
        hint = names.empty() ? "LOAD NETWORK or CREATE NETWORK makes one"
                             : "the networks are " + join(names, ", ");
    }
    throw Error(ErrorCode::not_found, "no such network: {}", name).with_hint(hint);
}

Serial Catalog::add_network(const NetworkRecord& network) {
    const Serial id = directory_.next_serial();
    connection_.cached("INSERT INTO _vicinity_networks VALUES (?, ?, ?, ?, ?, ?)")
        .with(id, network.name, network.source, network.vertices, network.edges, network.unit)
        .run();
    return id;
}

void Catalog::drop_network(Serial network) {
    touched_files_ = true;
    connection_.cached("DELETE FROM _vicinity_networks WHERE id = ?").with(network).run();
    connection_.cached("DELETE FROM _vicinity_views WHERE network_id = ?").with(network).run();
    clear_cost_log(network);
}

Serial Catalog::add_cost_entry(Serial network, std::string_view bytes) {
    const Serial version = directory_.next_serial();
    connection_.cached("INSERT INTO _vicinity_costs VALUES (?, ?, ?)")
        .with(version, network, Blob{std::string(bytes)})
        .run();
    return version;
}

void Catalog::read_cost_entries(Serial network, const std::function<void(std::string_view)>& take) {
    Statement rows = connection_.cached(
        "SELECT changes FROM _vicinity_costs WHERE network_id = ? ORDER BY version");
    for (rows.with(network); rows.step();) take(rows.text(0));
}

std::size_t Catalog::cost_log_bytes(Serial network) {
    Statement sum =
        connection_.cached("SELECT sum(length(changes)) FROM _vicinity_costs WHERE network_id = ?");
    sum.with(network).step();
    return sum.integer(0);
}

void Catalog::clear_cost_log(Serial network) {
    connection_.cached("DELETE FROM _vicinity_costs WHERE network_id = ?").with(network).run();
}

std::vector<IndexRecord> Catalog::indexes() {
    std::vector<IndexRecord> records;
    for (Statement rows = connection_.cached("SELECT * FROM _vicinity_indexes"); rows.step();) {
        if (rows.integer(1) == 0) {
            records.push_back(
                {rows.integer(0), std::string(rows.text(2)), std::string(rows.text(3))});
        }
        auto keywords = parse_json_texts(rows.text(7));
        if (records.empty() || records.back().id != rows.integer(0) || !keywords) {
            throw Error(ErrorCode::corrupt, "the catalog's record of the index {} is damaged",
                        rows.text(2));
        }
        records.back().sources.push_back({rows.integer(4), std::string(rows.text(5)),
                                          rows.integer(6) != 0, std::move(*keywords)});
    }
    return records;
}

Serial Catalog::add_index(const IndexRecord& index) {
    const Serial id = directory_.next_serial();
    std::int64_t ordinal = 0;
    for (const IndexRecord::Source& source : index.sources) {
        connection_.cached("INSERT INTO _vicinity_indexes VALUES (?, ?, ?, ?, ?, ?, ?, ?)")
            .with(id, ordinal++, index.name, index.network, source.table, source.alias,
                  std::int64_t{source.matches_any ? 1 : 0}, to_json_array(source.keywords))
            .run();
    }
    return id;
}

void Catalog::drop_index(const IndexRecord& index) {
    touched_files_ = true;
    connection_.execute("DROP VIEW IF EXISTS main." + quote_name(index.name));
    connection_.cached("DELETE FROM _vicinity_indexes WHERE id = ?").with(index.id).run();
    connection_.cached("DELETE FROM _vicinity_views WHERE index_id = ?").with(index.id).run();
}

std::vector<IndexFileRecord> Catalog::index_files() {
    return all_of(connection_.cached("SELECT * FROM _vicinity_views"), read_index_file_record);
}

std::optional<IndexFileRecord> Catalog::index_file(const IndexFileKey& key) {
    Statement rows = connection_.cached(
        "SELECT * FROM _vicinity_views "
        "WHERE kind = ? AND table_id = ? AND position = ? AND network_id = ? AND index_id = ?");
    return first_of(rows.with(key.kind, key.table, key.position, key.network, key.index),
                    read_index_file_record);
}

Arrays Catalog::read_index_file(const IndexFileRecord& file) const {
    return Arrays::map(directory_.index_file(file.id));
}

Serial Catalog::store_index_file(const IndexFileKey& key, const Arrays& arrays) {
    touched_files_ = true;
    const Serial id = directory_.next_serial();
    arrays.write(directory_.index_file(id));
    connection_.cached("INSERT OR REPLACE INTO _vicinity_views VALUES (?, ?, ?, ?, ?, ?, ?)")
        .with(id, key.kind, key.table, key.position, key.network, key.index,
              static_cast<std::int64_t>(arrays.bytes()))
        .run();
    return id;
}

void Catalog::drop_index_files(Serial table) {
    touched_files_ = true;
    connection_.cached("DELETE FROM _vicinity_views WHERE table_id = ?").with(table).run();
}

void Catalog::drop_index_file(Serial file) {
    touched_files_ = true;
    connection_.cached("DELETE FROM _vicinity_views WHERE id = ?").with(file).run();
}

}  // namespace vicinity::storage

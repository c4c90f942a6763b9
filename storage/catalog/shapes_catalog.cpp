#include "storage/catalog/shapes_catalog.h"

#include "storage/sqlite/schema.h"

namespace vicinity::storage {

void ShapesCatalog::create(Connection& connection, std::string_view database) {
    connection.execute(
        fmt::format("CREATE TABLE {}._vicinity_shapes (owner_id INTEGER PRIMARY KEY, "
                    "table_id INTEGER NOT NULL)",
                    database));
}

std::vector<ShapesRecord> ShapesCatalog::all() {
    std::vector<ShapesRecord> records;
    Statement rows = connection_.cached(
        "SELECT o.id, o.name, t.id, t.name FROM _vicinity_shapes JOIN _vicinity_tables o ON o.id = "
        "owner_id JOIN _vicinity_tables t ON t.id = table_id");
    while (rows.step()) {
        records.push_back({rows.integer(0), std::string(rows.text(1)), rows.integer(2),
                           std::string(rows.text(3))});
    }
    return records;
}

std::optional<ShapesRecord> ShapesCatalog::find(Serial owner) {
    const std::vector<ShapesRecord> records = all();
    const auto found = std::ranges::find(records, owner, &ShapesRecord::owner);
    return found == records.end() ? std::nullopt : std::optional(*found);
}

bool ShapesCatalog::is_taken(const std::string& name) {
    return connection_.cached("SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE")
        .with(name)
        .step();
}

ShapesRecord ShapesCatalog::add(const TableRecord& owner, ColumnType geometry) {
    std::string name = owner.name + "_shapes";
    for (int number = 2; is_taken(name); ++number) {
        name = fmt::format("{}_shapes_{}", owner.name, number);
    }
    const std::string key = quote_name(owner.name + "_id");
    connection_.execute(
        fmt::format("CREATE TABLE main.{} ({} INTEGER NOT NULL, kind TEXT NOT NULL CHECK (kind IN "
                    "('outline', 'entrance')), geom {})",
                    quote_name(name), key, declaration_of(geometry)));
    catalog_.reconcile();
    const Serial table = catalog_.table(name).value().id;
    connection_.execute(fmt::format("CREATE INDEX main._vicinity_owners_{} ON {} ({})", table,
                                    quote_name(name), key));
    connection_.cached("INSERT INTO _vicinity_shapes VALUES (?, ?)").with(owner.id, table).run();
    catalog_.restart(owner.id);
    return {owner.id, owner.name, table, name};
}

void ShapesCatalog::drop(Serial table) {
    for (const ShapesRecord& record : all()) {
        if (record.owner != table && record.table != table) continue;
        connection_.cached("DELETE FROM _vicinity_shapes WHERE owner_id = ?")
            .with(record.owner)
            .run();
        if (record.table == table) {
            catalog_.restart(record.owner);
            continue;
        }
        // As the user's, since it may set off their foreign keys and triggers.
        connection_.prepare("DROP TABLE main." + quote_name(record.name), Author::user).run();
    }
}

void ShapesCatalog::rename(Serial table, const std::string& old_name) {
    const auto record = find(table);
    if (!record || record->name != old_name + "_shapes") return;
    const std::string name = record->owner_name + "_shapes";
    if (is_taken(name)) return;
    connection_.execute(fmt::format("ALTER TABLE main.{} RENAME TO {}", quote_name(record->name),
                                    quote_name(name)));
    const std::vector<Column> columns = require_table(connection_, name, "main").columns;
    const std::string key = record->owner_name + "_id";
    if (columns.front().name != old_name + "_id" || find_column(columns, key)) return;
    connection_.execute(fmt::format("ALTER TABLE main.{} RENAME COLUMN {} TO {}", quote_name(name),
                                    quote_name(columns.front().name), quote_name(key)));
}

}  // namespace vicinity::storage

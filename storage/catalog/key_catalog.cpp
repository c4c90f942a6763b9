#include "storage/catalog/key_catalog.h"

#include "core/types/json.h"

namespace vicinity::storage {

void KeyCatalog::create(Connection& connection, std::string_view database) {
    connection.execute(fmt::format(
        "CREATE TABLE {}._vicinity_keys (name TEXT PRIMARY KEY COLLATE NOCASE, hash TEXT NOT NULL, "
        "may_write INTEGER NOT NULL, tables TEXT, rate REAL, created TEXT NOT NULL) WITHOUT ROWID",
        database));
}

std::vector<KeyRecord> KeyCatalog::all() {
    std::vector<KeyRecord> keys;
    for (Statement row = connection_.cached("SELECT * FROM _vicinity_keys ORDER BY name");
         row.step();) {
        KeyRecord& key = keys.emplace_back(KeyRecord{.name = std::string(row.text(0)),
                                                     .hash = std::string(row.text(1)),
                                                     .may_write = row.integer(2) != 0,
                                                     .created = std::string(row.text(5))});
        if (!row.is_null(4)) key.rate = row.real(4);
        if (row.is_null(3)) continue;
        key.tables = parse_json_texts(row.text(3));
        if (!key.tables) {
            throw Error(ErrorCode::corrupt, "the catalog's record of the key {} is damaged",
                        key.name);
        }
    }
    return keys;
}

bool KeyCatalog::add(const KeyRecord& key) {
    return connection_
        .cached("INSERT OR IGNORE INTO _vicinity_keys VALUES (?, ?, ?, ?, ?, ?) RETURNING 1")
        .with(key.name, key.hash, std::int64_t{key.may_write ? 1 : 0},
              key.tables ? Value(to_json_array(*key.tables)) : Value(),
              key.rate ? Value(*key.rate) : Value(), key.created)
        .step();
}

bool KeyCatalog::drop(const std::string& name) {
    return connection_.cached("DELETE FROM _vicinity_keys WHERE name = ? RETURNING 1")
        .with(name)
        .step();
}

}  // namespace vicinity::storage

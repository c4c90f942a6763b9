#include "sql/commands/schema_text.h"

#include "storage/sqlite/schema.h"

namespace vicinity::sql {

std::string schema_query(std::string_view condition) {
    // A table without a rows view is a virtual table, and its delta table has its original
    // declaration.
    constexpr std::string_view query = R"sql(
        WITH s AS (SELECT *, '_vicinity_head_' || id AS head, format('"%w"', name) AS quoted
                   FROM _vicinity_storage)
        SELECT sql FROM (
          SELECT sql, tbl_name AS name, type <> 'table' AS place FROM sqlite_schema
            WHERE name NOT IN (SELECT name FROM s WHERE NOT has_rows)
          UNION ALL SELECT replace(sql, '"' || head || '"', quoted), s.name, 0
            FROM sqlite_schema t JOIN s ON t.name = head
          UNION ALL SELECT format('CREATE STORAGE VIEW "%w" ON %s USING %s WITH (%s)', v.name,
              quoted, kind, iif(cells, 'cells = ' || cells || ', ', '') ||
              iif(slices, 'slices = ' || slices || ', ', '') ||
              iif(time <> '', 'time = ' || quote(time) || ', ', '') ||
              iif(store_id, 'store = ' || quote(far.name) || ', ', '') ||
              iif(copies > 1, 'copies = ' || copies || ', ', '') ||
              iif(availability, 'availability = ' || availability || ', ', '') ||
              format('layout = %Q, codec = %Q', layout, codec)), s.name, 2
            FROM _vicinity_storage_views v JOIN s ON s.id = storage_id
            LEFT JOIN _vicinity_homes ON view_id = v.id
            LEFT JOIN _vicinity_stores far ON far.id = store_id
          UNION ALL SELECT 'DROP STORAGE VIEW rows ON ' || quoted, name, 3 FROM s WHERE NOT has_rows
          UNION ALL SELECT format('ALTER TABLE "%w" SET KEYWORDS (%s)', name,
              (SELECT group_concat(format('"%w"', value), ', ') FROM json_each(keywords))), name, 4
            FROM _vicinity_tables WHERE keywords NOT NULL
          UNION ALL SELECT format('ALTER TABLE "%w" SET PROMINENCE (%s)', name,
              (SELECT group_concat(iif(key % 2, format('"%w"', value), value), '')
               FROM json_each(pieces))), name, 4
            FROM _vicinity_prominence JOIN _vicinity_tables ON id = table_id
          UNION ALL SELECT source, name, 5 FROM _vicinity_networks)
        WHERE ({}) AND sql NOT NULL AND name NOT GLOB '_vicinity*'
          AND name NOT GLOB 'sqlite_*'
        ORDER BY place = 5, name, place)sql";
    return fmt::format(query, condition);
}

std::string as_declared(std::string sql) {
    const std::string stored = storage::declaration_of(ColumnType::timestamp);
    for (std::size_t at = sql.find(stored); at != std::string::npos; at = sql.find(stored, at)) {
        const bool is_padded = sql.find_first_of(",)", at) == at + stored.size() + 1;
        sql.replace(at, stored.size() + (is_padded ? 1 : 0), "TIMESTAMP");
    }
    return sql;
}

}  // namespace vicinity::sql

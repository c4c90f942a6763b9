#include "sql/connection/typed_columns.h"

#include <sqlite3.h>

#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// Converting a value is not an UPDATE of the user's, so it must fire no trigger. Switching
/// triggers makes SQLite recompile every statement, so it is done only for a table that has an
/// UPDATE trigger.
class TriggersOff {
public:
    explicit TriggersOff(storage::Connection& connection) : connection_(connection) { set(0); }
    ~TriggersOff() { set(1); }
    TriggersOff(const TriggersOff&) = delete;
    TriggersOff& operator=(const TriggersOff&) = delete;

private:
    void set(int enabled) {
        sqlite3_db_config(connection_.handle(), SQLITE_DBCONFIG_ENABLE_TRIGGER, enabled, nullptr);
    }

    storage::Connection& connection_;
};

}  // namespace

TypedColumns::Table TypedColumns::describe(const std::string& database, const std::string& name) {
    const auto schema = storage::find_table(connection_, name, database);
    std::vector<std::string> assignments;
    std::vector<std::string> differences;
    for (std::size_t i = 0; schema && i < schema->columns.size(); ++i) {
        const Column& column = schema->columns[i];
        if (schema->is_generated[i] ||
            (column.type != ColumnType::timestamp && !is_geometry(column.type))) {
            continue;
        }
        const std::string quoted = storage::quote_name(column.name);
        const std::string stored =
            fmt::format("_vicinity_cast({}, '{}', {})", quoted, storage::declaration_of(column),
                        enclose(name + "." + column.name, '\''));
        assignments.push_back(fmt::format("{} = {}", quoted, stored));
        differences.push_back(fmt::format("{} COLLATE BINARY IS NOT {}", quoted, stored));
    }
    if (assignments.empty()) return {};
    const bool has_rowid = !schema->rowid.empty();
    return {connection_.prepare(fmt::format("UPDATE OR ABORT {} SET {} WHERE {} AND ({})",
                                            schema->quoted(), join(assignments, ", "),
                                            has_rowid ? schema->rowid + " BETWEEN ? AND ?" : "1",
                                            join(differences, " OR ")),
                                storage::Author::user),
            has_rowid,
            connection_
                .cached("SELECT 1 FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ? "
                        "COLLATE NOCASE AND sql LIKE '%UPDATE%'")
                .with(name)
                .step()};
}

void TypedColumns::convert_changed_rows() {
    changes_.journal();
    for (const auto& [name, ranges] : changes_.take_journalled()) {
        auto known = tables_.find(name);
        if (known == tables_.end()) {
            known = tables_.emplace(name, describe(name.first, name.second)).first;
        }
        Table& table = known->second;
        if (!table.rewrite) continue;
        std::optional<TriggersOff> triggers_off;
        if (table.has_triggers) triggers_off.emplace(connection_);
        for (const storage::RowRange range :
             std::span(ranges).first(table.has_rowid ? ranges.size() : 1)) {
            table.rewrite->with(range.first.value, range.last.value).run();
        }
    }
    changes_.journal();
    changes_.take_journalled();  // The rewritten rows need no second pass.
}

}  // namespace vicinity::sql

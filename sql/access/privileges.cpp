#include "sql/access/privileges.h"

#include <algorithm>

#include "storage/sqlite/schema.h"

namespace vicinity::sql {

bool Privileges::sees(std::string_view table) const {
    if (is_owner()) return true;
    if (is_limited()) {
        return std::ranges::any_of(*key_->tables, [table](const std::string& granted) {
            return equal_ignoring_case(granted, table);
        });
    }
    // Among SQLite's own tables is sqlite_stmt, which holds the SQL of other callers.
    constexpr std::string_view sqlites = "sqlite_";
    return !storage::is_reserved(table) &&
           (!equal_ignoring_case(table.substr(0, sqlites.size()), sqlites) ||
            is_one_of(table, "sqlite_schema sqlite_master"));
}

void Privileges::require_table(std::string_view table) const {
    if (sees(table)) return;
    std::string hint = is_limited() ? did_you_mean(table, *key_->tables) : "";
    throw Error(ErrorCode::not_found, "no such table: {}", table)
        .with_hint(hint.empty() ? "SHOW TABLES lists those that this key may use"
                                : std::move(hint));
}

void Privileges::require_owner(std::string_view action) const {
    if (is_owner()) return;
    throw Error(ErrorCode::forbidden, "a key cannot {}", action)
        .with_hint("that needs the server's token");
}

void Privileges::require_writer() const {
    if (is_owner() || key_->may_write) return;
    throw Error(ErrorCode::forbidden, "the key {} may only read", key_->name);
}

}  // namespace vicinity::sql

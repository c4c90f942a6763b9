#include "sql/resolve/schema_cache.h"

#include <sqlite3.h>

#include "core/base/interruption.h"

namespace vicinity::sql {

std::shared_ptr<const RowType> SchemaCache::row_type(const TableName& name,
                                                     const ViewReader& read_view) {
    const std::pair key(to_lower(name.database), to_lower(name.name));
    if (const auto known = row_types_.find(key); known != row_types_.end()) return known->second;
    auto row_type = std::make_shared<RowType>();
    try {
        row_type->table = storage::find_table(functions_.connection(), name.name, name.database);
        read_columns(*row_type, name);
        // A function has no place in the schema, so it can come and go without a change to that. A
        // view is kept before its query is read, since an unused common table may name it again.
        if (row_type->table) row_types_[key] = row_type;
        if (row_type->table && row_type->table->is_view) {
            const std::string definition = definition_of(*row_type->table);
            if (definition.starts_with("CREATE VIEW")) read_view(*row_type, definition);
        } else if (row_type->table) {
            read_indexes(*row_type);
        }
    } catch (const Error& error) {
        // The statement that names a broken view fails with SQLite's own account of it.
        row_types_.erase(key);
        if (is_interruption(error)) throw;
    } catch (...) {
        row_types_.erase(key);
        throw;
    }
    return row_type;
}

void SchemaCache::read_columns(RowType& row_type, const TableName& name) const {
    storage::Connection& connection = functions_.connection();
    const auto& table = row_type.table;
    if (table) row_type.columns = RowType::with(table->columns).columns;
    if (table && !table->is_view) {
        for (Attribute& column : row_type.columns) {
            const char* collation = nullptr;
            sqlite3_table_column_metadata(connection.handle(), table->database.c_str(),
                                          table->backing_table.c_str(), column.name.c_str(),
                                          nullptr, &collation, nullptr, nullptr, nullptr);
            if (collation != nullptr) column.collation = collation;
        }
        return;
    }
    auto columns = connection.cached("SELECT name, type, hidden FROM pragma_table_xinfo(?, ?)");
    columns.with(name.name, table ? Value(table->database) : Value());
    while (columns.step()) {
        const bool is_hidden = columns.integer(2) == 1;
        if (table && !is_hidden) continue;
        row_type.columns.push_back(RowType::attribute_for(
            {std::string(columns.text(0)), storage::type_declared(columns.text(1))}));
        row_type.columns.back().is_hidden = is_hidden;
    }
}

void SchemaCache::read_indexes(RowType& row_type) const {
    const storage::TableSchema& table = *row_type.table;
    auto keys = functions_.connection().cached(
        "SELECT c.name, i.\"unique\", NOT i.partial AND c.seqno = 0, "
        "(SELECT count(*) FROM pragma_index_info(i.name, ?2)) = 1 "
        "FROM pragma_index_list(?1, ?2) i, pragma_index_info(i.name, ?2) c WHERE c.name NOT NULL");
    for (keys.with(table.backing_table, table.database); keys.step();) {
        Attribute& column = row_type.columns.at(row_type.find(keys.text(0)).value());
        const bool is_unique = keys.integer(1) != 0;
        const bool leads = keys.integer(2) != 0;
        column.is_indexed = true;
        column.is_in_a_key = column.is_in_a_key || is_unique;
        column.leads_an_index = column.leads_an_index || leads;
        column.is_unique = column.is_unique || (is_unique && leads && keys.integer(3) != 0);
    }
}

std::string SchemaCache::definition_of(const storage::TableSchema& table) const {
    storage::Statement row = functions_.connection().prepare(
        fmt::format("SELECT sql FROM {}.sqlite_schema WHERE name = ? AND type <> 'trigger'",
                    storage::quote_name(table.database)),
        storage::Author::engine);
    return row.with(table.name).step() ? std::string(row.text(0)) : "";
}

const TableFunction* SchemaCache::own_table_function(const TableName& name) const {
    const TableFunction* function =
        name.database.empty()
            ? functions_.find_table(fmt::format("{}_{}", storage::reserved_prefix, name.name))
            : nullptr;
    // A user's virtual table can be called too. These three have always come before one, and every
    // later function gives way.
    if (function == nullptr || is_one_of(name.name, "route isochrone suggestions")) return function;
    const auto table = storage::find_table(functions_.connection(), name.name);
    const bool is_callable =
        table && table->is_view && definition_of(*table).starts_with("CREATE VIRTUAL");
    return is_callable ? nullptr : function;
}

FunctionKind SchemaCache::function(std::string_view name, std::size_t arguments) {
    if (overloads_.empty()) {
        decltype(overloads_) all;
        for (auto list = functions_.connection().cached(
                 "SELECT name, narg, type <> 's', flags FROM pragma_function_list");
             list.step();) {
            const bool is_aggregate = list.integer(2) != 0;
            // Those of ours that are not deterministic read the database or the clock, which stand
            // still for a statement.
            const bool is_volatile = !is_aggregate && traits_of(list.text(0)) == nullptr &&
                                     (list.integer(3) & SQLITE_DETERMINISTIC) == 0;
            all.emplace(to_lower(list.text(0)),
                        Overload{list.integer(1), {is_aggregate, is_volatile}});
        }
        overloads_ = std::move(all);
    }
    FunctionKind found{.is_volatile = true};
    for (auto [one, end] = overloads_.equal_range(to_lower(name)); one != end; ++one) {
        if (std::cmp_equal(one->second.arguments, arguments)) return one->second.kind;
        if (one->second.arguments < 0) found = one->second.kind;
    }
    return found;
}

}  // namespace vicinity::sql

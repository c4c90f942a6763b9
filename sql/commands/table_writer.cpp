#include "sql/commands/table_writer.h"

#include <sqlite3.h>

#include "core/types/geometry_blob.h"
#include "sql/connection/authorizer.h"
#include "sql/views/bulk_append.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

std::string insert_into(ConnectionState& state, const TableName& name,
                        const std::vector<TableWriter::Target>& targets) {
    const auto table = storage::require_table(state.connection(), name.name, name.database);
    if (storage::is_reserved(table.name)) {
        throw reserved_name();
    }
    std::vector<std::string> names(targets.size());
    std::ranges::transform(targets, names.begin(),
                           [](const auto& target) { return storage::quote_name(target.name); });
    return fmt::format("INSERT INTO {} ({}) VALUES ({})",
                       quoted(TableName{table.database, table.backing_table}), join(names, ", "),
                       join(std::vector<std::string>(names.size(), "?"), ", "));
}

std::unique_ptr<BulkAppend> start_bulk(ConnectionState& state, const TableName& name,
                                       const std::vector<TableWriter::Target>& targets) {
    const auto table = storage::require_table(state.connection(), name.name, name.database);
    if (table.backing_table == table.name) return nullptr;
    std::vector<std::string> columns(targets.size());
    std::vector<std::size_t> positions(targets.size());
    std::ranges::transform(targets, columns.begin(), &TableWriter::Target::name);
    std::ranges::transform(targets, positions.begin(), &TableWriter::Target::position);
    return BulkAppend::start(state.tables(), state.delta_tables(),
                             storage::ViewCatalog(state.catalog()).find(table.name).value(),
                             columns, positions);
}

/// An error loses its offset, which is into generated SQL and would mislead.
storage::Statement prepare_for_user(ConnectionState& state, const std::string& sql) {
    try {
        return state.connection().prepare(sql, storage::Author::user);
    } catch (Error& error) {
        error.offset.reset();
        throw;
    }
}

}  // namespace

std::string quoted(const TableName& table) {
    return (table.database.empty() ? "" : storage::quote_name(table.database) + ".") +
           storage::quote_name(table.name);
}

void create_table(ConnectionState& state, const TableName& table, std::span<const Column> columns,
                  std::optional<std::size_t> key) {
    std::vector<std::string> definitions;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        definitions.emplace_back(
            trim(fmt::format("{} {}{}", storage::quote_name(columns[i].name),
                             storage::declaration_of(columns[i]), i == key ? " PRIMARY KEY" : "")));
    }
    prepare_for_user(state,
                     fmt::format("CREATE TABLE {} ({})", quoted(table), join(definitions, ", ")))
        .run();
}

TableWriter::TableWriter(ConnectionState& state, const TableName& table,
                         std::vector<Target> targets)
    : connection_(state.connection()),
      targets_(std::move(targets)),
      vertices_(state.limits().vertices),
      bulk_(start_bulk(state, table, targets_)),
      insert_(prepare_for_user(state, insert_into(state, table, targets_))) {}

TableWriter::~TableWriter() = default;

void TableWriter::finish() {
    if (const auto bulk = std::move(bulk_)) bulk->finish();
}

std::optional<RowId> TableWriter::insert(const Row& row) {
    for (const Value& value : row) require_vertices_within(vertices_, value);
    if (bulk_ && bulk_->add(row)) {
        ++count_;
        return RowId{bulk_->last_id()};
    }
    finish();
    insert_.reset();
    int parameter = 0;
    for (const Target& target : targets_) insert_.bind(++parameter, row[target.position]);
    insert_.run();
    ++count_;
    if (sqlite3_changes(connection_.handle()) == 0) return std::nullopt;
    return RowId{connection_.last_inserted_id()};
}

}  // namespace vicinity::sql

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

}  // namespace

storage::Statement prepare_for_user(ConnectionState& state, const std::string& sql) {
    try {
        return state.connection().prepare(sql, storage::Author::user);
    } catch (Error& error) {
        error.offset.reset();
        throw;
    }
}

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
    : state_(state),
      table_(table),
      targets_(std::move(targets)),
      vertices_(state.limits().vertices),
      bulk_(start_bulk(state, table, targets_)),
      was_bulk_(bulk_ != nullptr),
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
    const bool has_written = run(insert_, row);
    ++count_;
    if (!has_written) return std::nullopt;
    return RowId{state_.connection().last_inserted_id()};
}

bool TableWriter::update(RowId id, const Row& row) {
    for (const Value& value : row) require_vertices_within(vertices_, value);
    finish();
    if (!update_) prepare_update();
    if (!whole_row_.empty() && row[whole_row_.front()] == Value(id.value)) {
        Row stored;
        for (const std::size_t position : whole_row_) stored.push_back(row[position]);
        DeltaTable& delta_table = state_.delta_tables().of(storage_);
        delta_table.erase(id);
        delta_table.insert(stored, true);
        delta_table.restore_max_rowid_row();
        return true;
    }
    update_->reset();
    update_->bind(static_cast<int>(targets_.size()) + 1, id.value);
    return run(*update_, row);
}

void TableWriter::prepare_update() {
    const auto table = storage::require_table(state_.connection(), table_.name, table_.database);
    std::vector<std::string> assignments;
    assignments.reserve(targets_.size());
    for (const Target& target : targets_) {
        assignments.push_back(storage::quote_name(target.name) + " = ?");
    }
    update_.emplace(
        prepare_for_user(state_, fmt::format("UPDATE {} SET {} WHERE {} = ?", table.quoted(),
                                             join(assignments, ", "), table.rowid)));

    // Without a `rows` view, an UPDATE scans for the old row. That is needless if all of it is
    // overwritten, no rule can refuse the new one, and it has no shapes to keep or lose.
    if (!was_bulk_ || !table.key || targets_.size() != table.columns.size() ||
        state_.changes().shapes().geometry_column(table.backing_table)) {
        return;
    }
    storage_ = storage::ViewCatalog(state_.catalog()).find(table.name).value().id;
    whole_row_.resize(1 + targets_.size());
    for (const Target& target : targets_) {
        whole_row_[1 + storage::find_column(table.columns, target.name).value()] = target.position;
    }
    whole_row_.front() = whole_row_[1 + *table.key];
}

/// Returns whether it wrote a row.
bool TableWriter::run(storage::Statement& statement, const Row& row) {
    statement.reset();
    int parameter = 0;
    for (const Target& target : targets_) statement.bind(++parameter, row[target.position]);
    statement.run();
    return sqlite3_changes(state_.connection().handle()) != 0;
}

}  // namespace vicinity::sql

#include "sql/views/delta_table.h"

#include "core/base/at_exit.h"
#include "storage/scan/table_scan.h"

namespace vicinity::sql {
namespace {

using storage::StoredTable;

storage::Statement prepare(TableAccess& tables, const StoredTable& table, std::string_view sql) {
    return tables.connection().prepare(
        fmt::format(fmt::runtime(sql), table.backing_table.quoted(), table.backing_table.rowid),
        storage::Author::engine);
}

/// The id is bound once, though a Batch may have it twice.
std::string insert_into(const StoredTable& table) {
    std::vector<std::string> names;
    std::vector<std::string> values;
    for (std::size_t column = 0; column < table.types.size(); ++column) {
        if (column > 0 && table.column_for(column - 1) == 0) continue;
        names.push_back(table.column_name(column));
        values.push_back(fmt::format("?{}", column + 1));
    }
    return fmt::format("INSERT INTO {} ({}) VALUES ({})", table.backing_table.quoted(),
                       join(names, ", "), join(values, ", "));
}

}  // namespace

DeltaTable::DeltaTable(TableAccess& tables, planner::ViewCosts& costs, storage::Serial storage)
    : tables_(tables),
      costs_(costs),
      table_(tables.stored_table(storage)),
      insert_(tables.connection().prepare(insert_into(*table_), storage::Author::engine)),
      erase_(prepare(tables, *table_, "DELETE FROM {0} WHERE {1} = ?")),
      find_(prepare(tables, *table_, "SELECT 1 FROM {0} WHERE {1} = ?")),
      highest_(prepare(tables, *table_, "SELECT max({1}) FROM {0}")) {
    if (table_->record.has_rows) {
        throw Error(ErrorCode::forbidden, "write to {} itself", table_->record.name);
    }
}

std::optional<RowId> DeltaTable::highest() {
    const storage::ResetGuard row{highest_};
    highest_.step();
    return highest_.is_null(0) ? std::nullopt : std::optional(RowId{highest_.integer(0)});
}

std::int64_t DeltaTable::insert(const Row& row, bool is_known_to_be_new) {
    // The delta table's trigger would copy a conflicting row by running `insert_`, which cannot be
    // re-entered. So that row is copied first, and `is_inserting_new_` turns the trigger's call
    // off.
    if (const auto* id = std::get_if<std::int64_t>(row.data());
        id != nullptr && !is_known_to_be_new) {
        copy_from_views({*id});
    }
    const AtExit restore([this] { is_inserting_new_ = false; });
    is_inserting_new_ = true;
    insert_.reset();
    for (std::size_t i = 0; i < row.size(); ++i) insert_.bind(static_cast<int>(i) + 1, row[i]);
    insert_.run();
    return tables_.connection().last_inserted_id();
}

void DeltaTable::erase(RowId id) {
    has_lost_max_rowid_row_ = has_lost_max_rowid_row_ || highest() == id;
    erase_.with(id.value).run();
    tables_.changes().record(table_->backing_table.name, {id, id});
    has_erased_ = true;
}

void DeltaTable::restore_max_rowid_row() {
    if (!std::exchange(has_lost_max_rowid_row_, false)) return;
    storage::ScanSpec spec = storage::whole_rows(*table_);
    if (const auto known = highest()) {
        spec.filters.push_back({0, storage::Filter::Test::greater, {known->value}});
    }
    spec.kind = storage::ScanSpec::Kind::top_k;
    spec.order = {{0, true}};
    spec.limit = 1;
    copy(tables_.stored_table(table_->record.id), std::move(spec));
}

void DeltaTable::copy_from_views(RowId id) {
    if (is_inserting_new_ || (!has_lost_max_rowid_row_ && highest() < id)) return;
    if (const storage::ResetGuard row{find_.with(id.value)}; find_.step()) return;
    // Rows that this statement has inserted are in the delta table, so only its deletions must be
    // journalled for the scan to be right.
    if (std::exchange(has_erased_, false)) tables_.changes().journal();
    copy(tables_.views().table(table_->record.id),
         storage::whole_rows(*table_, {{0, storage::Filter::Test::equal, {id.value}}}));
}

Value DeltaTable::value(RowId id, std::size_t column) {
    copy_from_views(id);
    storage::Statement row = prepare(tables_, *table_, "SELECT * FROM {0} WHERE {1} = ?");
    return row.with(id.value).step() ? row.value(static_cast<int>(column)) : Value();
}

void DeltaTable::copy_all_from_views() {
    copy(tables_.stored_table(table_->record.id), storage::whole_rows(*table_));
}

void DeltaTable::copy(const std::shared_ptr<const StoredTable>& state, storage::ScanSpec spec) {
    storage::TableScan scan(tables_.views(), state, std::move(spec));
    scan.order_by([this](const storage::ViewScan& one) { return costs_.microseconds(one); });
    const auto take = [this](const Row& row) {
        if (const storage::ResetGuard held{find_.with(row[0])}; find_.step()) return;
        insert(row, true);
    };
    const std::int64_t last_id = tables_.connection().last_inserted_id();
    Row row(state->types.size());
    for (storage::ScanChunk chunk; scan.next(chunk);) {
        std::ranges::for_each(chunk.rows, take);
        chunk.selection.for_each([&](std::size_t position) {
            std::ranges::transform(chunk.batch, row.begin(), [position](const auto& column) {
                return column->value(position);
            });
            take(row);
        });
    }
    tables_.connection().set_last_inserted_id(last_id);
}

Error needs_rows_view(std::string_view table, std::string_view what) {
    return Error(ErrorCode::unsupported, "{} has no rows view, which {} needs", table, what)
        .with_hint(fmt::format("CREATE STORAGE VIEW rows ON {} USING rows gives it one", table));
}

}  // namespace vicinity::sql

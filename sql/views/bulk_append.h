#pragma once

#include "sql/views/delta_table.h"
#include "storage/maintenance/view_writers.h"

namespace vicinity::sql {

/// Appends many rows to a table that has no `rows` view, by writing runs directly and bypassing
/// SQLite.
class BulkAppend {
public:
    /// Returns null if the rows must go through SQLite, as when the table has constraints or
    /// defaults. The value for the table's column `columns[i]` is at `positions[i]` in each row.
    static std::unique_ptr<BulkAppend> start(TableAccess& tables, DeltaTables& delta_tables,
                                             const storage::StorageRecord& record,
                                             std::span<const std::string> columns,
                                             std::span<const std::size_t> positions);

    /// Returns false, with nothing done, for a row whose id is not above all earlier ones.
    ///
    /// @throws Error `invalid_argument`, with the row not added, for a value that its column cannot
    /// hold.
    bool add(const Row& row);

    std::int64_t last_id() const { return last_id_; }

    void finish();

private:
    BulkAppend(TableAccess& tables, DeltaTables& delta_tables,
               std::shared_ptr<const storage::StoredTable> table,
               std::vector<std::optional<std::size_t>> positions);

    const Value* stored_form(const Value& value, std::size_t column);

    TableAccess& tables_;
    DeltaTables& delta_tables_;
    std::shared_ptr<const storage::StoredTable> table_;

    /// For each column of a Batch, where its value is in a given row.
    std::vector<std::optional<std::size_t>> positions_;

    /// The log view that adopts the new run as it is; null if the table has no log view.
    const storage::StoredTable::View* log_;

    storage::RunWriter out_;
    storage::BatchBuilder block_;
    storage::Batch last_block_;
    std::vector<const Value*> values_;
    Row converted_;
    std::optional<std::int64_t> first_id_;
    std::int64_t last_id_;
};

}  // namespace vicinity::sql

#pragma once

#include <map>

#include "planner/advisor/view_costs.h"
#include "sql/connection/table_access.h"
#include "storage/kernel/scan_program.h"

namespace vicinity::sql {

/// Changes the rows of a table that has no `rows` view. Its recent rows are in an SQLite table, the
/// delta table, and the rest only in storage views; see storage/catalog/view_catalog.h. An INSERT
/// that the translator sees goes straight to the delta table.
///
/// Invariant: the delta table holds the row with the highest id, so that SQLite assigns new ids
/// that no row in a storage view has.
class DeltaTable {
public:
    DeltaTable(TableAccess& tables, planner::ViewCosts& costs, storage::Serial storage);

    const storage::StoredTable& table() const { return *table_; }

    /// The row's columns are numbered as in a Batch, and a NULL id asks for a new one.
    /// `is_known_to_be_new` skips the search for that id in the storage views. Returns the id.
    std::int64_t insert(const Row& row, bool is_known_to_be_new);

    /// This may break the invariant. Call `restore_max_rowid_row` before inserting any row but one
    /// with the same id.
    void erase(RowId id);

    /// Restores the invariant, by copying the row with the highest id from the storage views.
    void restore_max_rowid_row();

    /// Copies the row with that id from the storage views, if it is live and the delta table lacks
    /// it.
    void copy_from_views(RowId id);

    /// A value of the live row with that id, which it copies as above.
    Value value(RowId id, std::size_t column);

    /// Copies every such row.
    void copy_all_from_views();

private:
    std::optional<RowId> highest();
    void copy(const std::shared_ptr<const storage::StoredTable>& state, storage::ScanSpec spec);

    TableAccess& tables_;
    planner::ViewCosts& costs_;

    /// Only for its columns; its rows may be out of date.
    std::shared_ptr<const storage::StoredTable> table_;

    storage::Statement insert_;
    storage::Statement erase_;
    storage::Statement find_;
    storage::Statement highest_;
    bool is_inserting_new_ = false;
    bool has_erased_ = false;  // Since it last journalled the changes.
    bool has_lost_max_rowid_row_ = false;
};

/// The delta tables that the running statement writes, each with its prepared statements.
class DeltaTables {
public:
    DeltaTables(TableAccess& tables, planner::ViewCosts& costs) : tables_(tables), costs_(costs) {}

    /// The reference is valid until `release`, which the end of each statement calls.
    /// @throws Error `forbidden` if the table has a `rows` view.
    DeltaTable& of(storage::Serial storage) {
        return open_.try_emplace(storage, tables_, costs_, storage).first->second;
    }

    void release() { open_.clear(); }

private:
    TableAccess& tables_;
    planner::ViewCosts& costs_;
    std::map<storage::Serial, DeltaTable> open_;
};

/// The error for `what`, a feature that only a table with a `rows` view has.
Error needs_rows_view(std::string_view table, std::string_view what);

}  // namespace vicinity::sql

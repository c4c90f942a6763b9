#pragma once

#include <optional>
#include <string>
#include <utility>

#include "sql/connection/shapes_tracker.h"
#include "storage/catalog/journal.h"

namespace vicinity::sql {

/// Follows the rows that one connection writes, and appends them to the journal, from which indexes
/// and storage views learn what they lack. A change is first recorded, then journalled, and last
/// taken by TypedColumns, which converts the values in those rows.
class ChangeTracker {
public:
    using Changes = storage::ChangeRecorder::Changes;

    explicit ChangeTracker(storage::Catalog& catalog)
        : catalog_(catalog), recorder_(catalog.connection()) {}

    ShapesTracker& shapes() { return shapes_; }

    /// Records a change to the main database that SQLite's preupdate hook has not seen.
    void record(const std::string& table, storage::RowRange rows) {
        recorder_.note("main", table.c_str(), rows);
    }

    /// Appends the recorded changes to the journal, in the running transaction.
    void journal();

    /// The changes that have been journalled since the last call.
    Changes take_journalled() { return std::exchange(journalled_, {}); }

    /// Makes the next `take_journalled` include every row of the table. It journals nothing.
    void include_every_row(const std::string& database, const std::string& table) {
        journalled_[{database, table}].push_back(storage::every_row);
    }

    /// Forgets the changes that have not been taken: they were rolled back, or are not a user's.
    void discard();

    /// Grows with each row that this connection writes to the table or its shapes. If no table is
    /// given, it counts the writes to all of them.
    std::uint64_t write_count(const std::optional<std::string>& table) const {
        return recorder_.count(table) + (table ? shapes_.write_count(*table) : 0);
    }

private:
    storage::Catalog& catalog_;
    storage::ChangeRecorder recorder_;
    ShapesTracker shapes_{catalog_, recorder_};
    Changes journalled_;
};

}  // namespace vicinity::sql

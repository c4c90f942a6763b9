#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "storage/catalog/database_directory.h"
#include "storage/format/row_range.h"

namespace vicinity::storage {

/// Which rows of each table were touched, in order, written in the transaction that touches them.
/// It holds no values: an index or a storage view catches up by reading those rows again.
///
/// Each entry has a position, which is a Serial, so a table's last position identifies its whole
/// content. Something built at an earlier position can catch up exactly if that position is still
/// in the journal. One that was rolled back never is.
class Journal {
public:
    Journal(DatabaseDirectory& directory, Connection& connection)
        : directory_(directory), connection_(connection) {}

    void append(Serial table, const std::vector<RowRange>& ranges);

    /// Starts the table's history afresh, so that nothing built from an earlier state is used
    /// again.
    void restart(Serial table);
    void erase(Serial table);

    /// The rows touched after `position`; nothing if that position is not in the journal.
    std::optional<std::vector<RowRange>> changes_since(Serial table, Serial position);

    bool contains(Serial table, Serial position);
    std::size_t length(Serial table);

    /// Forgets what came before `position`.
    void trim(Serial table, Serial position);

private:
    DatabaseDirectory& directory_;
    Connection& connection_;
};

/// Notes every row that a connection inserts, updates or deletes, whether by a statement, a
/// trigger, a cascade or REPLACE.
class ChangeRecorder {
public:
    /// Keyed by the database's name and the table's.
    using Changes = std::map<std::pair<std::string, std::string>, std::vector<RowRange>>;

    /// A row that is about to change in the main database, with its ids before and after. It is
    /// called from SQLite's preupdate hook, and so may run no SQL.
    using Observer = std::function<void(const char* table, std::optional<RowId> before,
                                        std::optional<RowId> after)>;

    explicit ChangeRecorder(Connection& connection);
    ~ChangeRecorder();
    ChangeRecorder(const ChangeRecorder&) = delete;
    ChangeRecorder& operator=(const ChangeRecorder&) = delete;

    /// Returns and clears the changes so far, coalesced. If they are very scattered, the ranges
    /// also include some untouched rows, except in a delta table.
    Changes take();
    void clear();
    bool empty() const { return changes_.empty() && !out_of_memory_; }

    /// How many changes it has ever noted in tables of that name or, without a name, in all tables.
    std::uint64_t count(const std::optional<std::string>& table) const;

    /// It may be empty. Of exceptions it may throw only std::bad_alloc.
    void observe(Observer observer) { observer_ = std::move(observer); }

    /// The values of the row that the observer is being called for, which must exist at that time.
    Value value_before(std::size_t column) const;
    Value value_after(std::size_t column) const;

    /// For a change that SQLite does not see.
    void note(const char* database, const char* table, RowRange rows) noexcept;

private:
    Connection& connection_;
    Observer observer_;
    Changes changes_;
    std::map<std::string, std::uint64_t> counts_;
    Changes::value_type* last_ = nullptr;
    std::uint64_t* last_count_ = nullptr;
    bool out_of_memory_ = false;
};

}  // namespace vicinity::storage

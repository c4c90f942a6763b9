#pragma once

#include <span>

#include "sql/commands/connection_state.h"
#include "sql/parser/token_reader.h"

namespace vicinity::sql {

class BulkAppend;

std::string quoted(const TableName& table);

/// `key` is the column that is to be the INTEGER PRIMARY KEY.
void create_table(ConnectionState& state, const TableName& table, std::span<const Column> columns,
                  std::optional<std::size_t> key);

/// Generated SQL that is to run with a user's rights. An error loses its offset, which would
/// mislead.
storage::Statement prepare_for_user(ConnectionState& state, const std::string& sql);

/// Writes rows with a user's rights, so constraints and triggers apply.
class TableWriter {
public:
    /// Column `name` takes each row's value at `position`.
    struct Target {
        std::string name;
        std::size_t position = 0;
    };

    TableWriter(ConnectionState& state, const TableName& table, std::vector<Target> targets);

    ~TableWriter();

    /// Returns the id that the row got; nothing if a trigger or a conflict clause left it out.
    std::optional<RowId> insert(const Row& row);

    /// Gives the stored row these values. False if a trigger or a conflict clause left it alone.
    bool update(RowId id, const Row& row);

    /// After the last row.
    void finish();
    std::int64_t count() const { return count_; }

private:
    void prepare_update();
    bool run(storage::Statement& statement, const Row& row);

    ConnectionState& state_;
    TableName table_;
    std::vector<Target> targets_;
    Limit vertices_;
    std::unique_ptr<BulkAppend> bulk_;  // Null once the rows must go through SQLite.
    bool was_bulk_;  // The table has no `rows` view, and no constraint or default.
    storage::Statement insert_;
    std::optional<storage::Statement> update_;

    // If `update` can write straight to a delta table: its storage, and the positions of the id and
    // of each column.
    storage::Serial storage_ = 0;
    std::vector<std::size_t> whole_row_;
    std::int64_t count_ = 0;
};

}  // namespace vicinity::sql

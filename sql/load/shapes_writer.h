#pragma once

#include "datasets/common/reader.h"
#include "sql/commands/commands.h"
#include "sql/commands/table_writer.h"

namespace vicinity::sql {

/// Fills the shapes table of a table that is being loaded.
class ShapesWriter {
public:
    /// Makes the shapes table if need be, which is a change to the schema. If the table cannot have
    /// one, it warns and writes nothing.
    ShapesWriter(const Command& command, const TableName& owner, datasets::Load& load);

    void insert(RowId owner, std::span<const datasets::RowShape> shapes);
    void erase(RowId owner);

    /// The shapes table; nothing if there can be none.
    const std::optional<TableName>& table() const { return table_; }

    /// As SQL, its column that holds the owner's id.
    const std::string& owner_column() const { return owner_column_; }

private:
    ConnectionState& state_;
    storage::Connection& connection_;
    std::optional<TableName> table_;
    std::string owner_column_;
    std::optional<TableWriter> writer_;
};

}  // namespace vicinity::sql

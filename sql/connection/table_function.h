#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/types/value.h"

namespace vicinity::sql {

using Arguments = std::span<const Value>;

/// The result of one call of a table function. SQLite asks only for the values that it needs.
/// A long result may come in batches, and then all that is said of rows is of the present batch.
class Rows {
public:
    virtual ~Rows() = default;
    virtual std::size_t size() const = 0;
    virtual Value value(std::size_t row, std::size_t column) = 0;
    virtual std::int64_t rowid(std::size_t row) const { return static_cast<std::int64_t>(row) + 1; }

    /// Replaces the batch by the next, which may be empty. Returns false if there is none.
    virtual bool next_batch() { return false; }

    /// Goes back to the first batch, or to an empty one before it.
    virtual void rewind() {}

    /// Rows, in order, that include all those where the column equals the value; nothing for all
    /// the rows. It is asked only about a column that the function `can_find`. It may change
    /// to the batch that has them.
    virtual std::optional<std::vector<std::size_t>> find(std::size_t /*column*/,
                                                         const Value& /*value*/) {
        return std::nullopt;
    }

    /// An object that stays the same, from call to call, for as long as the rows do. Null if there
    /// is none.
    virtual std::shared_ptr<const void> content() const { return nullptr; }
};

std::shared_ptr<Rows> make_rows(std::vector<Row> rows);

/// A table-valued function, which FunctionRegistry presents to SQLite as a virtual table.
class TableFunction {
public:
    virtual ~TableFunction() = default;
    virtual const std::vector<Column>& columns() const = 0;
    virtual std::shared_ptr<Rows> call(Arguments arguments) = 0;

    /// For SQLite's planner: about how many rows a call gives, and whether Rows::find is quick.
    virtual double expected_rows() const { return 10; }
    virtual bool can_find(std::size_t /*column*/) const { return false; }

    /// Announces that a statement, or one firing of a trigger, is about to call it. No Rows of an
    /// earlier call is still in use.
    virtual void begin() {}
};

std::shared_ptr<TableFunction> make_table_function(
    std::vector<Column> columns, std::function<std::vector<Row>(Arguments)> function);

}  // namespace vicinity::sql

#pragma once

#include <array>
#include <optional>

#include "sql/connection/table_function.h"
#include "sql/find/find_spec.h"
#include "storage/format/row_range.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::sql {

/// @throws Error `invalid_argument` if a stored FIND asks for one that its call lacks.
const Value& argument_at(Arguments arguments, Argument argument);

/// The SQL by which a FIND reads its table. Each statement is prepared on first use, and is
/// returned ready to step; the caller resets it.
class SourceQueries {
public:
    /// `id` is SQL for a row's id.
    SourceQueries(storage::Connection& connection, const SourceSpec& spec, std::string id);

    /// Keeps the arguments that the SQL uses as parameters. Returns whether they differ from the
    /// last ones.
    bool take(Arguments arguments);

    /// Frees the arguments' values, which no memory budget counts once the statement is over.
    void release();

    // Whole rows, each with its id last.
    storage::Statement& every_row();
    storage::Statement& rows_in(storage::RowRange ids);

    /// Without its id.
    storage::Statement& row(RowId id);

    // The ids of those that pass WHERE.
    storage::Statement& passing();
    storage::Statement& passing(RowId id);

    // An id, its SCALED BY, its PLUS and its other terms.
    storage::Statement& terms_of_passing();
    storage::Statement& terms_of(RowId id);

    bool where_has_index();

private:
    enum Kind { all_rows, row_range, one_row, all_ids, one_id, all_terms, one_terms };

    std::string sql_for(Kind kind) const;
    storage::Statement& prepared(Kind kind);
    storage::Statement& with_arguments(Kind kind, std::optional<RowId> id = std::nullopt);

    /// The number of the parameter for a row's id: the first after those of the arguments.
    int id_parameter() const {
        return used_arguments_.empty() ? 1 : static_cast<int>(used_arguments_.back()) + 2;
    }

    storage::Connection& connection_;
    const SourceSpec& spec_;
    std::string id_;
    std::vector<Argument> used_arguments_;  // Ascending.
    Row values_;
    std::array<std::optional<storage::Statement>, one_terms + 1> statements_;
    std::optional<bool> where_has_index_;
};

}  // namespace vicinity::sql

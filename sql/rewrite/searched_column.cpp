#include "sql/rewrite/searched_column.h"

#include "sql/rewrite/rewrites.h"

namespace vicinity::sql {

std::optional<SearchedColumn> SearchedColumn::of(const Rewriting& rewriting, const Source& source,
                                                 std::size_t column) {
    const RowType& row_type = *source.row_type;
    if (is_stored(source)) {
        const std::string id = row_type.index_function.empty() ? row_type.table->rowid : "rowid";
        return id.empty() ? std::nullopt : std::optional(SearchedColumn{&row_type, column, id});
    }
    if (rewriting.findings.has_barriers) return std::nullopt;  // The source may be behind one.
    // A query may read a table through its storage views, which are slow to find a row by its id.
    const auto& origin = row_type.columns[column].origin;
    if (!origin || origin->table->table->rowid.empty() || storage_of(rewriting, *origin->table)) {
        return std::nullopt;
    }
    for (std::size_t i = 0; i < row_type.columns.size(); ++i) {
        const Attribute& id = row_type.columns[i];
        if (id.origin && id.origin->table == origin->table &&
            id.origin->reading == origin->reading &&
            id.origin->column == origin->table->table->key && row_type.find(id.name) == i) {
            return SearchedColumn{origin->table.get(), origin->column,
                                  storage::quote_name(id.name)};
        }
    }
    return std::nullopt;
}

bool is_stored(const Source& source) {
    const RowType& row_type = *source.row_type;
    return row_type.table && (!row_type.table->is_view || !row_type.index_function.empty());
}

bool is_partitioned(const Source& source) {
    const auto& table = source.row_type->table;
    return table && table->backing_table != table->name;
}

}  // namespace vicinity::sql

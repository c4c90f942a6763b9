#pragma once

#include "sql/rewrite/rewriting.h"

namespace vicinity::sql {

/// The stored column whose index can find a source's rows by one of that source's geometries.
struct SearchedColumn {
    /// Nothing if there is none. A view or a subquery has one if it passes on both a table's
    /// geometry and its INTEGER PRIMARY KEY.
    static std::optional<SearchedColumn> of(const Rewriting& rewriting, const Source& source,
                                            std::size_t column);

    const storage::TableSchema& table() const { return *stored->table; }

    const RowType* stored = nullptr;
    std::size_t column = 0;  ///< In `stored`.
    std::string id;          ///< As SQL, the source's column that holds the stored row's id.
};

/// Whether the source is a table or a Voronoi or MOVD index, and not the result of a query.
bool is_stored(const Source& source);

/// Whether the source is a table without a `rows` view, whose partitions stand in for a tree.
bool is_partitioned(const Source& source);

}  // namespace vicinity::sql

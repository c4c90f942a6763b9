#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "storage/sqlite/schema.h"

namespace vicinity::sql {

/// What is known of an expression's values before any is computed.
struct ValueType {
    static ValueType of(ColumnType type) { return {type, type == ColumnType::timestamp}; }

    /// The type of values that come from either expression.
    ValueType or_else(const ValueType& other) const {
        if (is_null || other.is_null) return is_null ? other : *this;
        return {all == other.all ? all : ColumnType::any, has_instants || other.has_instants};
    }

    ColumnType all = ColumnType::any;  ///< The type of every value that is not NULL.
    bool has_instants = false;         ///< Some may be timestamps, as in `coalesce(at, 'never')`.
    bool is_null = false;              ///< It is the literal NULL.
};

struct RowType;

/// The column of a stored table that a view or a subquery passes on as it is.
struct Origin {
    std::shared_ptr<const RowType> table;
    std::size_t column = 0;

    /// A query may read a table several times. Its columns that have the same number here come from
    /// one row.
    std::size_t reading = 0;
};

/// A column of a relation.
struct Attribute {
    std::string name;
    ValueType type;
    std::string collation = "BINARY";
    bool is_hidden = false;  ///< `*` leaves it out.

    /// Only in the result of a query that has no more than filters and inner joins.
    std::optional<Origin> origin;

    // Of a stored table:
    bool is_unique = false;    ///< No two rows have the same value.
    bool is_in_a_key = false;  ///< It is part of a PRIMARY KEY or a UNIQUE constraint.
    bool is_indexed = false;   ///< It is in some B-tree index.
    bool leads_an_index = false;
};

/// The columns of a table, a view, a subquery or a function's result.
struct RowType {
    static RowType with(std::span<const Column> columns) {
        RowType row_type;
        for (const Column& column : columns) row_type.columns.push_back(attribute_for(column));
        return row_type;
    }

    static Attribute attribute_for(const Column& column) {
        return {column.name, ValueType::of(column.type),
                column.type == ColumnType::timestamp ? "instant" : "BINARY"};
    }

    std::optional<std::size_t> find(std::string_view name) const {
        for (std::size_t i = 0; i < columns.size(); ++i) {
            if (equal_ignoring_case(columns[i].name, name)) return i;
        }
        return std::nullopt;
    }

    /// Empty if the relation does not exist, which is left for SQLite to report.
    std::vector<Attribute> columns;

    /// For a table or a view of the schema. Its columns are the first of `columns`.
    std::optional<storage::TableSchema> table;

    /// Whether a view leaves out rows of its tables. A plain filter is a WHERE without a subquery,
    /// on one table.
    enum class Hiding { none, by_plain_filter, otherwise };
    Hiding hiding = Hiding::none;

    /// For a Voronoi or MOVD index, the table function behind its view.
    std::string index_function;

    /// For a view whose query can use a spatial index, that query as it was rewritten to do so.
    std::string indexed_query;
};

}  // namespace vicinity::sql

#pragma once

#include <functional>
#include <map>
#include <memory>
#include <unordered_map>

#include "sql/connection/function_registry.h"
#include "sql/parser/token_reader.h"
#include "sql/resolve/row_type.h"

namespace vicinity::sql {

/// What a function does with a given number of arguments.
struct FunctionKind {
    bool is_aggregate = false;  ///< Window functions count.
    bool is_volatile = false;   ///< It may give another value each time that a statement calls it.
};

/// What the names of tables and functions mean on one connection, read from SQLite on first use.
class SchemaCache {
public:
    /// Fills in what only a view's query can tell. It is given the view's CREATE statement.
    using ViewReader = std::function<void(RowType&, const std::string&)>;

    explicit SchemaCache(const FunctionRegistry& functions) : functions_(functions) {}

    /// Never null: a name that means nothing gives a relation without columns.
    std::shared_ptr<const RowType> row_type(const TableName& name, const ViewReader& read_view);

    /// The table function of ours that a call of this name in FROM means; otherwise null.
    const TableFunction* own_table_function(const TableName& name) const;

    /// An unknown function counts as volatile.
    FunctionKind function(std::string_view name, std::size_t arguments);

    /// Null unless the function is one of ours.
    const FunctionTraits* traits_of(std::string_view name) const {
        return functions_.traits_of(name);
    }

    /// Call it after a change of schema.
    void clear() { row_types_.clear(); }

private:
    struct Overload {
        std::int64_t arguments;  // Negative for any number.
        FunctionKind kind;
    };

    void read_columns(RowType& row_type, const TableName& name) const;
    void read_indexes(RowType& row_type) const;
    std::string definition_of(const storage::TableSchema& table) const;

    const FunctionRegistry& functions_;
    std::map<std::pair<std::string, std::string>, std::shared_ptr<const RowType>> row_types_;
    std::unordered_multimap<std::string, Overload> overloads_;
};

}  // namespace vicinity::sql

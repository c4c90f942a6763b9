#pragma once

#include "storage/catalog/catalog.h"

namespace vicinity::storage {

/// An expression on a row, in SQLite's dialect. Its pieces are by turns SQL and the name of a
/// column, SQL first, so that a column can be renamed without parsing it.
struct RowExpression {
    std::vector<std::string> pieces;

    std::string sql() const;
};

/// What ALTER TABLE ... SET PROMINENCE has set.
class ProminenceCatalog {
public:
    explicit ProminenceCatalog(Connection& connection) : connection_(connection) {}

    /// Makes the table that format 6 added, in `main` or in `temp`. Each table that was loaded from
    /// GeoNames gets the prominence that a new one would.
    static void create(Connection& connection, std::string_view database);

    std::optional<RowExpression> find(Serial table);

    /// Nothing removes it.
    void set(Serial table, const std::optional<RowExpression>& expression);

    /// Follows a change of the table's columns. If one that it uses is gone, so is the prominence.
    void reshape(Serial table,
                 const std::function<std::optional<std::string>(const std::string&)>& new_name);

private:
    Connection& connection_;
};

}  // namespace vicinity::storage

#pragma once

#include "storage/catalog/catalog.h"

namespace vicinity::storage {

/// A table's shapes table, `<owner>_shapes(<owner>_id, kind, geom)`, which holds outlines and
/// entrances for its rows. Its first column is the id of a row of the owner, whatever its name.
struct ShapesRecord {
    Serial owner = 0;
    std::string owner_name;
    Serial table = 0;
    std::string name;
};

/// Which tables of the catalog hold the shapes of which others.
class ShapesCatalog {
public:
    explicit ShapesCatalog(Catalog& catalog)
        : catalog_(catalog), connection_(catalog.connection()) {}

    /// Makes the table that format 5 added, in `main` or in `temp`.
    static void create(Connection& connection, std::string_view database);

    std::vector<ShapesRecord> all();
    std::optional<ShapesRecord> find(Serial owner);

    /// Makes an empty shapes table for a table that has none. Its name is `<owner>_shapes`, with a
    /// number after it if that is taken.
    ShapesRecord add(const TableRecord& owner, ColumnType geometry);

    // Catalog::reconcile calls these two.

    /// The table is about to leave the catalog. An owner takes its shapes table with it.
    void drop(Serial table);

    /// An owner's shapes table follows it to its new name, if it is still called after the old one.
    void rename(Serial table, const std::string& old_name);

private:
    bool is_taken(const std::string& name);

    Catalog& catalog_;
    Connection& connection_;
};

}  // namespace vicinity::storage

#pragma once

#include "storage/catalog/shapes_catalog.h"

namespace vicinity::sql {

/// Keeps each shapes table in step with its owner, for one connection's writes. A row that is
/// deleted or moved loses its shapes, and one whose id changes takes them along. A change to a
/// row's shapes is journalled as a change to the row, so that its index reads it again.
///
/// Triggers could not do this. REPLACE does not fire them, and a table without a `rows` view can
/// have none.
class ShapesTracker {
public:
    ShapesTracker(storage::Catalog& catalog, storage::ChangeRecorder& recorder)
        : catalog_(catalog), recorder_(recorder) {}

    /// Reads which tables have shapes. Call it after each change to the schema.
    void watch();

    /// The column that locates the rows of this backing table; nothing if it has no shapes table.
    std::optional<std::size_t> geometry_column(std::string_view backing_table) const;

    /// For a change that the engine makes on a user's behalf. The row's shapes go to `after`, or
    /// are deleted if that is nothing.
    void note_fate(std::string_view backing_table, RowId before, std::optional<RowId> after);

    /// Writes what has been noted, in the running transaction.
    /// @throws Error `too_large` if the user's triggers keep making more.
    void apply();

    void discard();

    /// Grows with each change to the shapes of this backing table's rows.
    std::uint64_t write_count(std::string_view backing_table) const;

private:
    struct Fate {
        RowId before;
        std::optional<RowId> after;
    };
    struct Watched {
        void touch(const Value& owner);

        storage::ShapesRecord record;
        std::string backing_table;  // The owner's.
        std::size_t geometry = 0;
        std::string key;  // The first column of the shapes table.
        std::vector<Fate> fates;
        std::vector<storage::RowRange> touched;
        std::uint64_t writes = 0;
    };

    void observe(std::string_view table, std::optional<RowId> before, std::optional<RowId> after);
    bool apply_once();
    void apply(const Watched& table, std::span<const Fate> fates);

    storage::Catalog& catalog_;
    storage::ChangeRecorder& recorder_;
    std::vector<Watched> watched_;
};

}  // namespace vicinity::sql

#pragma once

#include <set>

#include "sql/load/replacement_key.h"
#include "sql/load/row_matching.h"
#include "sql/load/shapes_writer.h"
#include "storage/sqlite/sql_values.h"

namespace vicinity::sql {

/// Makes a table equal to a file, by the fewest changes: it deletes the rows that the file lacks,
/// updates those that differ, and inserts the rest. So ids, and whatever refers to them, stay, and
/// triggers and indexes see only what has changed.
///
/// It reads the file twice, first to digest each row and then to write those that need it.
class TableReplacer {
public:
    struct Input {
        datasets::TableReader& reader;
        const datasets::File& file;  ///< The first, for messages.
        datasets::Load& load;

        /// Brings a row of the file into the table's reference system.
        std::function<void(Row&)> convert;
        std::vector<TableWriter::Target> targets;
        ReplacementKey key;
    };

    /// REQUIRES: the table has rowids.
    TableReplacer(const Command& command, storage::TableSchema table, Input input);

    struct Counts {
        std::int64_t rows = 0;     ///< In the table afterwards.
        std::int64_t changes = 0;  ///< Inserted, updated or deleted.
        std::size_t without_geometry = 0;
    };
    Counts run();

private:
    /// An update or an insert that is still to be made.
    struct Change {
        Row row;
        std::vector<datasets::RowShape> shapes;
        RowFate fate;
        std::size_t ordinal = 0;  // Among the rows of the file, from 1.
        std::string clash;        // Why the last attempt failed.
    };

    RowDigest digest(const Row& values, std::uint64_t shapes, std::int64_t number) const;
    RowDigest digest_given(Row& row, std::int64_t number);
    bool has_key(const Row& values) const;
    std::vector<RowDigest> digest_table();
    void read_file(const datasets::RowSink& sink);
    std::vector<RowDigest> digest_file();
    std::string describe_key() const;

    bool remove(std::span<const std::int64_t> ids);
    void write(std::span<const RowFate> fates);
    bool try_to_apply(Change& change);
    void retry(std::vector<Change> changes);

    ConnectionState& state_;
    std::optional<ShapesWriter> shapes_;
    const storage::TableSchema table_;
    const Input in_;
    std::vector<Column> columns_;  // Those of the targets.
    std::vector<storage::Affinity> affinities_;
    std::optional<std::size_t> id_;  // The target that is the rowid, if the file gives that.
    std::int64_t last_id_ = 0;       // The highest in the table or the file, or given out since.
    Row values_;                     // Of the file's last row, by target, as they would be stored.
    std::set<decltype(RowDigest::key)> keys_;  // Those of this pass, if they must be unique.
    std::optional<TableWriter> writer_;
    Counts counts_;
};

}  // namespace vicinity::sql

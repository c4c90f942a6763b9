#pragma once

#include <functional>
#include <map>

#include "core/base/cancellation.h"
#include "index/table/shapes_reader.h"
#include "index/table/table_index.h"
#include "storage/kernel/postings.h"
#include "storage/scan/stored_table.h"

namespace vicinity::index {

/// Turns rows of values into what an index keeps of them. Not thread-safe.
class RowIndexer {
public:
    /// `keywords` names the columns to search; nothing means every column that holds text.
    /// `shapes` may be null, and otherwise must outlive it.
    RowIndexer(std::span<const Column> columns,
               const std::optional<std::vector<std::string>>& keywords,
               ShapesReader* shapes = nullptr);

    /// The columns that `index` looks at, the geometry first.
    std::vector<std::size_t> needed_columns() const;

    /// Null for a row without a geometry. The result is valid until the next call.
    const IndexedRow* index(RowId id, const Row& values);

    /// As `index`, but it does not set the result's `terms`. It is for a caller that has them
    /// already.
    IndexedRow* locate(RowId id, const Value& geometry);

    std::size_t geometry() const { return geometry_; }
    const SearchedColumns& searched() const { return searched_; }

private:
    std::size_t geometry_;
    Space text_space_;
    SearchedColumns searched_;
    ShapesReader* shapes_;
    WordSplitter splitter_;
    IndexedRow row_;
};

/// Reads a table of the catalog for its index, in the catalog's transaction.
class RowReader {
public:
    RowReader(storage::Catalog& catalog, const storage::TableRecord& table);
    RowReader(const RowReader&) = delete;
    RowReader& operator=(const RowReader&) = delete;

    void read(storage::RowRange range, Cancellation& cancellation,
              const std::function<void(const IndexedRow&)>& take);

private:
    ShapesReader shapes_;
    std::optional<RowIndexer> indexer_;
    std::vector<std::size_t> needed_;
    std::optional<storage::Statement> rows_;
    Row values_;
};

/// Calls `take` with every row that has a geometry. If the table has no `rows` storage view, its
/// text is split into words by the scan, partition by partition, wherever the data is stored.
void read_whole_table(storage::ViewAccess& access, const storage::TableRecord& table,
                      const std::function<void(const IndexedRow&)>& take);

/// One connection's readers, kept because preparing one costs far more than reading a changed row.
class RowReaders {
public:
    /// `base` is the journal position of the table's base. A change to the table's columns or
    /// keywords always leads to a new base, so the reader is prepared again when this changes.
    RowReader& reader(storage::Catalog& catalog, const storage::TableRecord& table,
                      storage::Serial base);
    void clear() { readers_.clear(); }

private:
    // By table: the base's position, and the reader that was prepared for it.
    std::map<storage::Serial, std::pair<storage::Serial, std::unique_ptr<RowReader>>> readers_;
};

}  // namespace vicinity::index

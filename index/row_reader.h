#pragma once

#include <functional>
#include <map>

#include "core/cancellation.h"
#include "index/table_index.h"
#include "storage/catalog.h"

namespace vicinity::index {

/// Turns rows of values into what an index keeps of them. Not thread-safe.
class RowIndexer {
public:
    /// `keywords` names the columns to search; nothing means every column that holds text.
    RowIndexer(std::span<const Column> columns,
               const std::optional<std::vector<std::string>>& keywords);

    /// The columns that `index` looks at.
    std::vector<std::size_t> needed_columns() const;

    /// Null for a row without a geometry. The result is valid until the next call.
    const IndexedRow* index(RowId id, const Row& values);

private:
    std::size_t geometry_;
    Space text_space_;
    std::vector<std::pair<std::size_t, std::string>> searched_;
    bool takes_numbers_;
    WordSplitter splitter_;
    IndexedRow row_;
};

/// Reads a table of the catalog for its index, in the catalog's transaction.
class RowReader {
public:
    RowReader(storage::Catalog& catalog, const storage::TableRecord& table);

    void read(storage::RowRange range, Cancellation& cancellation,
              const std::function<void(const IndexedRow&)>& take);

    /// From the table's lowest id to its highest.
    storage::RowRange id_range();

private:
    storage::Connection& connection_;
    std::string id_range_query_;
    std::optional<RowIndexer> indexer_;
    std::vector<std::size_t> needed_;
    std::optional<storage::Statement> rows_;
    Row values_;
};

/// One connection's readers, kept because preparing one costs far more than reading a changed row.
class RowReaders {
public:
    /// `base` is the position of the table's base. Any change to its columns or keywords brings a
    /// new one.
    RowReader& reader(storage::Catalog& catalog, const storage::TableRecord& table,
                      storage::Serial base);
    void clear() { readers_.clear(); }

private:
    std::map<storage::Serial, std::pair<storage::Serial, std::unique_ptr<RowReader>>>
        readers_;  // By table.
};

}  // namespace vicinity::index

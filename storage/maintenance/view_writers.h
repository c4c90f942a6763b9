// The kinds of storage view differ only in how their writers arrange rows into partitions. The file
// format, the scans and the maintenance are common to all.
#pragma once

#include "storage/catalog/run_writer.h"
#include "storage/scan/stored_table.h"

namespace vicinity::storage {

/// Rows that can be read more than once.
struct RowSource {
    using Visit = std::function<void(const Batch&, const Selection&)>;

    /// Calls `visit` on batches that together hold every row, with at least those columns.
    std::function<void(const std::vector<std::size_t>& columns, const Visit& visit)> read;

    /// Whether the ids come in roughly ascending order.
    bool is_in_order = false;
};

/// The nominal size of a log's partitions. A free choice, the same as for a packed view's. Larger
/// ones compress better and shorten the footer, but a look-up decodes all of a partition's rows.
inline constexpr std::size_t rows_in_log_block = 4096;

/// Writes the rows in order of id, so that a look-up by id reads one partition.
void write_log(const RowSource& rows, const StoredTable& table, ViewAccess& access, RunWriter& out);

/// Partitions the rows by `geometry` and then by `time`. It reads them twice, and uses a temporary
/// file if they do not fit in memory.
void write_packed(const RowSource& rows, std::optional<std::size_t> geometry,
                  std::optional<std::size_t> time, const Packing& packing, ViewAccess& access,
                  RunWriter& out);

}  // namespace vicinity::storage

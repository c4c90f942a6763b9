#include <numeric>

#include "storage/maintenance/view_writers.h"

namespace vicinity::storage {

void write_log(const RowSource& rows, const StoredTable& table, ViewAccess& access,
               RunWriter& out) {
    // Without a geometry or a time to go by, `write_packed` sorts by id.
    if (!rows.is_in_order) return write_packed(rows, {}, {}, {}, access, out);
    std::vector<std::size_t> all(table.types.size());
    std::iota(all.begin(), all.end(), 0);
    BatchBuilder block(table.types);
    rows.read(all, [&](const Batch& batch, const Selection& selection) {
        if (block.size() + selection.size() > max_partition_rows) out.add(block.finish());
        block.add(batch, selection);
        // Batches are added whole, so a partition is closed at three quarters of its nominal size,
        // a free choice. Otherwise two nearly full batches would make one partition of double the
        // size.
        if (block.is_full(rows_in_log_block * 3 / 4)) out.add(block.finish());
    });
    if (block.size() > 0) out.add(block.finish());
}

}  // namespace vicinity::storage

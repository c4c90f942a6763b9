// Flushing, compacting and rebuilding storage views: inside a statement, and in the background.
#pragma once

#include "sql/connection/table_access.h"
#include "storage/maintenance/compaction.h"

namespace vicinity::sql {

/// Flushes the delta into each storage view. With `compacts` it also compacts the views, and
/// rebuilds those that are damaged. It needs a writing transaction, whose changed rows TypedColumns
/// must have converted already.
void bring_up_to_date(TableAccess& tables, storage::Serial storage, bool compacts);

/// Applies the edit to the catalog, and then trims the storage. It needs a writing transaction.
void install_edit(TableAccess& tables, storage::Serial storage, const storage::ViewEdit& edit);

/// Builds the view from the table's other views, and installs it. It needs a writing transaction.
void build_view(TableAccess& tables, storage::Serial storage, const storage::StorageView& view);

/// Deletes the rows of the delta table and of the journal that no view needs. The preupdate hook
/// records those deletions, which must not be journalled, so this discards all recorded changes.
void trim_storage(TableAccess& tables, storage::Serial storage);

/// Rebuilds any damaged view that is to remain. Call it before dropping the views for which
/// `is_dropped` holds, since one of those may be the only intact copy of the rows.
void repair_remaining_views(TableAccess& tables, const storage::StoredTable& table,
                            const std::function<bool(const storage::StorageView&)>& is_dropped);

enum class Urgency {
    closing,  ///< Rebuilds damaged views, and flushes long deltas.
    busy,     ///< The same, and compacts.
    idle,     ///< The same as `busy`, and flushes short deltas too.
};

/// Call it outside any transaction. It writes files under a reading transaction, and takes the
/// write lock only to enter them in the catalog. Returns whether work may remain for a later call.
bool maintain_views(TableAccess& tables, Urgency urgency, const std::function<bool()>& is_closing);

}  // namespace vicinity::sql

#include "sql/views/view_maintenance.h"

#include "sql/connection/transaction.h"

namespace vicinity::sql {
namespace {

using storage::StoredTable;

/// Every scan reads the delta from SQLite, so one of this many rows is flushed without waiting for
/// an idle moment. A free choice: a lower one would write more and smaller runs.
constexpr std::size_t long_delta = 8192;

std::optional<storage::ViewEdit> prepare_edit(TableAccess& tables,
                                              const std::shared_ptr<const StoredTable>& table,
                                              const StoredTable::View& view, bool compacts) {
    try {
        if (!compacts || !tables.views().runtime.looks_damaged(view)) {
            return storage::flush_and_compact(tables.views(), *table, view, compacts);
        }
    } catch (const Error& error) {
        if (error.code != ErrorCode::corrupt) throw;
    }
    return storage::rebuild(tables.views(), table, view);
}

/// Such a view is skipped. The replica repairer asks for maintenance again when a node comes back.
bool waits_for_store(const storage::ViewRuntime& runtime, const storage::StorageView& view) {
    if (view.location.store == 0) return false;
    return (runtime.is_out_of_reach(view) && !runtime.is_damaged(view)) ||
           std::ranges::none_of(runtime.stores.with_id(view.location.store).statuses(),
                                &storage::Store::Status::is_up);
}

bool maintain_view(TableAccess& tables, storage::Serial storage, storage::Serial view_id,
                   Urgency urgency, const std::function<bool()>& is_closing) {
    // It spans both transactions, since the removal of a worker must wait for the shards that are
    // written in the first to be committed in the second.
    const auto lease = tables.catalog().directory().lease();
    std::optional<storage::ViewEdit> edit;
    {
        const Transaction reading(tables, false);
        if (!storage::ViewCatalog(tables.catalog()).find(storage)) return false;
        const auto table = tables.views().table(storage);
        const auto view = std::ranges::find(table->views, view_id, &storage::StorageView::id);
        if (view == table->views.end() || waits_for_store(tables.views().runtime, *view))
            return false;
        const bool is_damaged = tables.views().runtime.looks_damaged(*view);
        if (!is_damaged && urgency != Urgency::idle && table->lag(*view) < long_delta) return true;
        // Closing the database may interrupt this work, which can wait for the next start. It does
        // not interrupt the rebuilding of a damaged view, or the last flush.
        if (!is_damaged && urgency != Urgency::closing) {
            tables.cancellation() = Cancellation(is_closing);
        }
        edit = prepare_edit(tables, table, *view, is_damaged || urgency != Urgency::closing);
    }
    if (!edit) return false;
    Transaction writing(tables, true);
    if (storage::ViewCatalog(tables.catalog()).find(storage)) {
        install_edit(tables, storage, *edit);
    }
    tables.catalog().note_touched_files();
    edit.reset();
    writing.commit();
    return true;
}

}  // namespace

void trim_storage(TableAccess& tables, storage::Serial storage) {
    storage::trim(tables.views(), storage);
    tables.changes().discard();
}

void install_edit(TableAccess& tables, storage::Serial storage, const storage::ViewEdit& edit) {
    if (storage::install(tables.views(), storage, edit)) trim_storage(tables, storage);
}

void build_view(TableAccess& tables, storage::Serial storage, const storage::StorageView& view) {
    install_edit(tables, storage,
                 storage::rebuild(tables.views(), tables.stored_table(storage), view));
}

void repair_remaining_views(TableAccess& tables, const StoredTable& table,
                            const std::function<bool(const storage::StorageView&)>& is_dropped) {
    if (table.record.has_rows) return;
    for (const auto& view : table.views) {
        if (!is_dropped(view) && !storage::verify(tables.views(), view)) {
            build_view(tables, table.record.id, view);
        }
    }
}

void bring_up_to_date(TableAccess& tables, storage::Serial storage, bool compacts) {
    const auto table = tables.stored_table(storage);
    bool has_changed = false;
    for (const StoredTable::View& view : table->views) {
        if (const auto edit = prepare_edit(tables, table, view, compacts)) {
            has_changed = storage::install(tables.views(), storage, *edit) || has_changed;
        }
    }
    if (has_changed) trim_storage(tables, storage);
}

bool maintain_views(TableAccess& tables, Urgency urgency, const std::function<bool()>& is_closing) {
    storage::ViewCatalog catalog(tables.catalog());
    std::vector<std::pair<storage::Serial, storage::Serial>> views;
    std::vector<storage::Serial> without_views;
    for (const storage::StorageRecord& record : catalog.all()) {
        const auto own = catalog.views(record.id);
        for (const storage::StorageView& view : own) views.emplace_back(record.id, view.id);
        if (own.empty()) without_views.push_back(record.id);
    }
    // A failure in one view must not hold the others back.
    std::optional<Error> failure;
    bool is_unfinished = false;
    for (const auto& [storage, view] : views) {
        try {
            is_unfinished =
                maintain_view(tables, storage, view, urgency, is_closing) || is_unfinished;
        } catch (const Error& error) {
            failure = error;
        }
    }
    storage::ViewRuntime& runtime = tables.views().runtime;
    if (urgency != Urgency::busy && (runtime.workload.has_unsaved() || !without_views.empty())) {
        Transaction writing(tables, true);
        runtime.workload.save(tables.connection());
        for (const storage::Serial storage : without_views) {
            if (catalog.find(storage)) trim_storage(tables, storage);
        }
        writing.commit();
    }
    runtime.forget_dropped(tables.connection());
    if (failure) throw Error(*failure);
    return is_unfinished || (urgency == Urgency::busy && !without_views.empty());
}

}  // namespace vicinity::sql

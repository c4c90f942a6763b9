#include "sql/views/storage_location.h"

#include "sql/views/view_maintenance.h"
#include "storage/remote/inventory.h"
#include "storage/remote/store_report.h"
#include "storage/scan/table_scan.h"

namespace vicinity::sql {

storage::StorageLocation read_location(const storage::Stores& stores, const Options& options,
                                       storage::StorageLocation location) {
    if (const auto name = options.text("store")) {
        const storage::Store* store = stores.named(*name);
        location.store = store == nullptr ? 0 : store->id();
    }
    const Value* replicas = options.find("copies");
    const Value* availability = options.find("availability");
    if (replicas != nullptr && availability != nullptr) {
        throw Error(ErrorCode::invalid_argument, "give copies or availability, not both");
    }
    if (replicas != nullptr)
        location.redundancy = {options.count("copies", storage::max_workers, 1)};
    if (availability == nullptr) return location;
    location.redundancy = {.availability = to_number(*availability, "availability")};
    if (location.redundancy.availability <= 0 || location.redundancy.availability >= 1) {
        throw Error(ErrorCode::invalid_argument,
                    "availability must lie between 0 and 1, as 0.999 does");
    }
    return location;
}

void move_view(TableAccess& tables, storage::Serial storage, const storage::StorageView& view,
               const storage::StorageLocation& location) {
    tables.catalog().note_touched_files();
    try {
        return install_edit(tables, storage, storage::relocate(tables.views(), view, location));
    } catch (const Error& error) {
        if (!storage::is_fault_of_a_view(error)) throw;
    }
    storage::StorageView moved = view;
    moved.location = location;
    build_view(tables, storage, moved);
}

void set_redundancy(TableAccess& tables, storage::Serial storage, storage::StorageView view,
                    storage::Redundancy redundancy) {
    view.location.redundancy = redundancy;
    storage::ViewCatalog(tables.catalog()).put_view(storage, view);
    if (view.location.store == 0) return;
    storage::Store& store = tables.views().runtime.stores.with_id(view.location.store);
    store.probe_all(tables.cancellation());
    storage::Inventory inventory(store, tables.cancellation());
    store.note_change();  // So that the new replicas are removed if this is rolled back.
    for (const storage::RunRecord& record : view.runs) {
        const auto manifest = tables.views().runtime.open(record);
        for (const storage::Shard& shard : manifest->shards()) {
            inventory.restore(shard, store.replica_nodes(shard, redundancy));
        }
    }
}

void warn_if_unmet(TableAccess& tables, Warnings& warnings, const std::string& table,
                   const storage::StorageView& view) {
    const storage::Stores& stores = tables.views().runtime.stores;
    if (view.location.store != 0)
        stores.with_id(view.location.store).probe_all(tables.cancellation());
    const std::string cause = storage::shortfall_of(view.location, stores);
    if (!cause.empty()) return warnings.add(fmt::format("{}@{} {}", table, view.name, cause));
    if (view.location.store == 0) return;
    // A node may answer, and yet have been unable to write.
    storage::Store& store = stores.with_id(view.location.store);
    const storage::Inventory inventory(store, tables.cancellation());
    const auto now =
        tables.stored_table(storage::ViewCatalog(tables.catalog()).find(table).value().id);
    std::size_t short_of_copies = 0;
    for (const storage::RunRecord& run : now->view(view.name).runs) {
        const auto manifest = tables.views().runtime.open(run);
        short_of_copies +=
            std::ranges::count_if(manifest->shards(), [&](const storage::Shard& shard) {
                return inventory.replicas_of(shard).size() <
                       store.replica_nodes(shard, view.location.redundancy).size();
            });
    }
    if (short_of_copies == 0) return;
    warnings.add(fmt::format("{}@{} has too few copies of {} of its shards", table, view.name,
                             short_of_copies));
}

}  // namespace vicinity::sql

#include "sql/connection/change_tracker.h"

#include <algorithm>

#include "storage/catalog/view_catalog.h"

namespace vicinity::sql {

void ChangeTracker::journal() {
    if (recorder_.empty()) return;
    shapes_.apply();
    for (const auto& [table, ranges] : recorder_.take()) {
        const auto storage = table.first == "main"
                                 ? storage::ViewCatalog(catalog_).find(table.second)
                                 : std::nullopt;
        if (storage) catalog_.journal().append(storage->id, ranges);
        if (const auto record =
                catalog_.table(storage ? storage->name : table.second, table.first)) {
            catalog_.journal().append(record->id, ranges);
        }
        std::ranges::copy(ranges, std::back_inserter(journalled_[table]));
    }
}

void ChangeTracker::discard() {
    recorder_.clear();
    shapes_.discard();
    journalled_.clear();
}

}  // namespace vicinity::sql

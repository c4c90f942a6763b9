#include "sql/connection/index_access.h"

namespace vicinity::sql {

index::TableState IndexAccess::table_state(const std::string& name) {
    // Connections share a state by its journal position, so it must hold no unjournalled change.
    changes_.journal();
    const auto record = catalog_.table(name);
    if (!record) throw Error(ErrorCode::not_found, "no such table: {}", name);
    return indexes_.table(catalog_, row_readers_, *record, cancellation_);
}

const Network& IndexAccess::network(const std::string& name) {
    if (const auto known = networks_.find(name); known != networks_.end()) return *known->second;
    const storage::NetworkRecord record = catalog_.require_network(name);
    auto version = networks().get(catalog_, record.id, record.version, cancellation_);
    return *networks_.emplace(name, std::move(version)).first->second;
}

}  // namespace vicinity::sql

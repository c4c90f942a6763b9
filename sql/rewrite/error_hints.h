#pragma once

#include "sql/access/privileges.h"
#include "sql/parser/script.h"
#include "storage/catalog/catalog.h"

namespace vicinity::sql {

/// Adds a position and a hint to a statement's error, where it lacks them. The hint names
/// nothing that the caller may not see.
void add_position_and_hint(Error& error, const Script& script, Span statement,
                           storage::Catalog& catalog, const Privileges& privileges);

}  // namespace vicinity::sql

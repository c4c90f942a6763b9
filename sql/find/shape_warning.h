#pragma once

#include "index/table/table_snapshot.h"
#include "sql/connection/warnings.h"

namespace vicinity::sql {

/// Warns if some of the table's rows in `slots` have shapes, which `user` takes for points.
void warn_of_shapes(Warnings& warnings, std::string_view user, std::string_view table,
                    const index::TableSnapshot& rows, std::span<const index::Slot> slots);

}  // namespace vicinity::sql

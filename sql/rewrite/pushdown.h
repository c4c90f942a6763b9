#pragma once

#include "sql/rewrite/rewriting.h"
#include "storage/scan/table_scan.h"

namespace vicinity::sql {

/// The parts of a query that are handed to a scan of a table's storage views.
struct Pushdown {
    /// Takes from a single-table SELECT what the scan is sure to compute as SQLite would, and
    /// leaves the rest of the statement alone.
    static Pushdown of(const Resolution& names, const Source& source,
                       const storage::StoredTable& table);

    /// The scan table's argument (sql/views/scan_call.h). An empty `view` leaves the choice open.
    Sql call(const std::string& view) const;

    storage::ScanSpec spec;     ///< As ScanCall::describe takes it.
    std::vector<Sql> operands;  ///< Those of the filters, in order.
    const Expression* limit = nullptr;
    const Expression* offset = nullptr;

    /// The conditions and aggregates that the scan has taken, each with the SQL that replaces it.
    std::vector<std::pair<const Expression*, std::string>> replacements;
};

}  // namespace vicinity::sql

#pragma once

#include "sql/parser/token_reader.h"
#include "storage/scan/table_scan.h"

namespace vicinity::sql {

/// The parts of a single-table SELECT that can be pushed down to a scan of its storage views. It
/// takes only what the scan is sure to compute as SQLite would, and leaves the rest of the
/// statement alone.
struct Pushdown {
    /// `core` runs from SELECT to its end, and `from` is the table with its alias.
    Pushdown(const Tokens& tokens, Span core, Span from, const storage::StoredTable& table,
             std::string_view alias);

    storage::ScanSpec spec;  ///< As ScanCall::describe takes it.

    /// Expressions for the filters' operands, in order. A distance may end in a unit.
    std::vector<Span> operands;
    Span limit;
    Span offset;

    /// Spans of tokens, each with the SQL that replaces it. That SQL lacks its closing parenthesis,
    /// which the translator adds and maps to the span's last token.
    std::vector<std::pair<Span, std::string>> replacements;
};

}  // namespace vicinity::sql

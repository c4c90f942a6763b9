// What the translator asks of a scan table, as its one packed argument:
//
//   1. the storage view's name, or '' to leave the choice to the cost model;
//   2. the text that ScanCall::describe makes;
//   3. each filter's operands, one value for each;
//   4. LIMIT, and then OFFSET.
//
// A scan that gives partial aggregates has a second argument, whose value does not matter. SQLite
// plans before it evaluates the first, and the plan of such a scan is different.
#pragma once

#include "storage/kernel/scan_program.h"

namespace vicinity::sql {

/// A scan table has hidden columns for this many aggregates: `_vicinity_0` and so on.
inline constexpr std::size_t max_aggregates = 12;

struct ScanCall {
    /// Encodes the spec's structure as the call's second value. Only the number of each filter's
    /// operands is encoded; their values follow as arguments.
    static std::string describe(const storage::ScanSpec& spec);

    /// @throws Error `invalid_argument`
    static ScanCall read(const Value& packed);

    std::string view;
    storage::ScanSpec spec;  ///< Without its columns, which SQLite's plan supplies.
};

}  // namespace vicinity::sql

#pragma once

#include <array>

#include "core/base/limit.h"

namespace vicinity::sql {

/// What a session lets one request ask for. By default only the fixed ceilings apply, and
/// the two limits that catch a slip of the pen.
struct Limits {
    /// Far above real use, and below what would harm a server that others share.
    static Limits for_server();

    auto counts() {
        return std::array{&statements, &nesting,  &answers, &keywords, &criteria,
                          &grid_steps, &vertices, &pairs,   &cells};
    }

    Limit sql_bytes{"--max-sql", "bytes of SQL in a request"};
    Limit statements{"--max-statements", "statements in a request"};

    /// The translator recurses at each level, and SQLite's own parser gives up at about this depth.
    Limit nesting{"--max-nesting", "levels of parentheses", 100, 100};
    /// Unlimited unless it is set, even on a server: programs write a huge k to mean every row.
    Limit answers{"--max-k", "answers that a FIND asks for"};

    /// A row's matches are the bits of one search::KeywordMask.
    Limit keywords{"--max-keywords", "keywords in a MATCHING", 64, 64};
    Limit criteria{"--max-criteria", "criteria in a NEAR or an ABOUT", 64, 64};
    Limit grid_steps{"--max-grid-steps", "steps across the grid of ssl"};
    Limit vertices{"--max-vertices", "vertices in a geometry"};

    /// The defaults are free choices. Each is of the order of a minute's work.
    Limit pairs{"--max-pairs", "pairs in a matrix", 10'000'000'000};
    Limit cells{"--max-cells", "cells of a grid in the area's bounding box", 10'000'000};
};

}  // namespace vicinity::sql

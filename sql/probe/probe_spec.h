#pragma once

#include <string>
#include <string_view>

#include "core/spatial/relation.h"

namespace vicinity::sql {

/// What a probe searches, and for what. Its text lasts only as long as a compiled statement.
struct ProbeSpec {
    enum class Kind : std::uint8_t {
        related,
        within_distance,
        nearest,              ///< The rows that have no distance come last.
        nearest_after_nulls,  ///< They come first.
    };

    std::string to_text() const;

    /// @throws Error `invalid_argument`
    static ProbeSpec from_text(std::string_view text);

    /// `table.column`, for EXPLAIN.
    std::string subject() const { return table + "." + column; }

    std::string database;
    std::string table;
    std::string function;  ///< For a Voronoi or MOVD index, the table function behind its view.
    std::string column;
    Kind kind = Kind::related;
    Relation relation = Relation::intersects;  ///< Of the column to the other geometry.

    /// Whether one row stands for all that a search finds, and gives their number.
    bool counts = false;
};

}  // namespace vicinity::sql

#pragma once

#include <optional>

#include "core/types/value.h"
#include "sql/parser/tree.h"

namespace vicinity::sql {

struct OwnType {
    ColumnType type = ColumnType::geometry;
    Srid plane_srid = 0;
};

/// Reads GEOMETRY or TIMESTAMP, in our spelling or PostGIS's, if one comes next.
std::optional<OwnType> read_own_type(TokenReader& in);

/// What a cast converts to.
struct Cast {
    enum class Kind {
        sqlite,        ///< One of SQLite's affinities.
        any_geometry,  ///< A geometry stays as it is, whatever its SRID.
        column_type,   ///< As a column of `type` would store it.
        date,
        interval,
        boolean,
        json,
    };

    Kind kind = Kind::sqlite;
    ColumnType type = ColumnType::any;
    Srid plane_srid = 0;
};

/// SQLite's CAST takes any type that it does not know for a number, and that includes DATE. `::`
/// refuses those that Vicinity does not know.
/// @throws Error `syntax_error` or `invalid_argument`
Cast read_cast(const Tokens& tokens, const Expression& cast);

}  // namespace vicinity::sql

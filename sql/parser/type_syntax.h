#pragma once

#include <optional>

#include "core/types/value.h"
#include "sql/parser/token_reader.h"

namespace vicinity::sql {

struct OwnType {
    ColumnType type = ColumnType::geometry;
    Srid plane_srid = 0;
};

/// Reads GEOMETRY or TIMESTAMP, in our spelling or PostGIS's, if one comes next.
std::optional<OwnType> read_own_type(TokenReader& in);

}  // namespace vicinity::sql

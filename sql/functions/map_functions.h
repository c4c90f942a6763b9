#pragma once

#include "index/common/vector_tile.h"
#include "sql/connection/table_function.h"

namespace vicinity::sql {

/// The tile whose zoom, x and y are the first three arguments.
/// @throws Error `invalid_argument` if there is no such tile.
index::TileId tile_named(Arguments in);

}  // namespace vicinity::sql

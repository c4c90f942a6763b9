#pragma once

#include "index/common/vector_tile.h"
#include "index/network/road_tile_index.h"

namespace vicinity::index {

/// A Mapbox Vector Tile, version 2, with one layer, `roads`. It has a multi-line for each `rank`
/// that is present: from 0, for roads that begin to show at this zoom, to 4.
std::string road_tile(const RoadGeometry& roads, const RoadTileIndex& tile_index, TileId tile,
                      Cancellation& cancellation);

}  // namespace vicinity::index

#pragma once

#include "index/network/road_tile_index.h"

namespace vicinity::index {

struct TileId {
    static constexpr int last_zoom = 24;

    int zoom = 0;
    std::int64_t x = 0;
    std::int64_t y = 0;
};

/// A Mapbox Vector Tile, version 2, with one layer, `roads`. It has a multi-line for each `rank`
/// that is present: from 0, for roads that begin to show at this zoom, to 4.
std::string road_tile(const RoadGeometry& roads, const RoadTileIndex& tile_index, TileId tile,
                      Cancellation& cancellation);

}  // namespace vicinity::index

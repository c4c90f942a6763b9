#include "index/network/road_tile.h"

namespace vicinity::index {
namespace {

/// Four steps to a pixel.
constexpr std::uint32_t extent = 1024;

/// Lines go this far beyond the tile, so that their ends are not seen at its edge.
constexpr double margin = 16;

constexpr int ranks = 5;

std::string encode(std::span<const Pen> pens) {
    LayerWriter layer("roads", extent, std::array{std::string("rank")}, pens.size());
    for (std::int64_t rank = 0; const Pen& pen : pens) {
        const TileValues attributes(std::array{Value(rank++)});
        if (!pen.empty()) layer.add(FeatureType::line, pen, std::nullopt, attributes);
    }
    return layer.finish();
}

}  // namespace

std::string road_tile(const RoadGeometry& roads, const RoadTileIndex& tile_index, TileId tile,
                      Cancellation& cancellation) {
    const auto in_tile = [tile](Point point) { return tile.from_map(to_mercator(point), extent); };
    std::vector pens(ranks, Pen(-margin, extent + margin));
    tile_index.for_each_in(
        tile.on_map(margin / extent), tile.zoom, [&](RoadTileIndex::Entry entry) {
            cancellation.poll();
            Pen& pen = pens[std::clamp(std::min(tile.zoom, RoadTileIndex::full_zoom) - entry.zoom,
                                       0, ranks - 1)];
            const auto shape = roads.shape(entry.edge);
            Point from = in_tile(shape.front());
            for (std::size_t i = 1; i < shape.size(); ++i) {
                const Point to = in_tile(shape[i]);
                // A step across 180 degrees is left out, or it would be drawn round the world.
                if (std::abs(shape[i].x - shape[i - 1].x) <= 180) pen.segment(from, to);
                from = to;
            }
        });
    return encode(pens);
}

}  // namespace vicinity::index

#include "index/network/road_tile.h"

#include <protozero/pbf_writer.hpp>

namespace vicinity::index {
namespace {

/// Four steps to a pixel.
constexpr std::uint32_t extent = 1024;

/// Lines go this far beyond the tile, so that their ends are not seen at its edge.
constexpr double margin = 16;

constexpr int ranks = 5;

// The fields of the format's messages.
enum TileField : protozero::pbf_tag_type { layers = 3 };
enum LayerField : protozero::pbf_tag_type {
    name = 1,
    features = 2,
    keys = 3,
    values = 4,
    size = 5,
    version = 15
};
enum FeatureField : protozero::pbf_tag_type { tags = 2, type = 3, geometry = 4 };
enum ValueField : protozero::pbf_tag_type { unsigned_value = 5 };
constexpr std::uint32_t line_type = 2;

/// The format's drawing commands for one multi-line.
class Pen {
public:
    /// The part of the segment that is near the tile.
    void draw(Point a, Point b) {
        double first = 0;
        double last = 1;
        for (const auto& [start, step] : {std::pair(a.x, b.x - a.x), {a.y, b.y - a.y}}) {
            if (step == 0 && (start < -margin || start > extent + margin)) return;
            if (step == 0) continue;
            const double low = (-margin - start) / step;
            const double high = (extent + margin - start) / step;
            first = std::max(first, std::min(low, high));
            last = std::min(last, std::max(low, high));
        }
        const auto at = [&](double share) {
            return Step{static_cast<std::int32_t>(std::lround(a.x + (b.x - a.x) * share)),
                        static_cast<std::int32_t>(std::lround(a.y + (b.y - a.y) * share))};
        };
        if (first > last || at(first) == at(last)) return;
        if (commands.empty() || at(first) != cursor_) {
            commands.push_back(move_to | one);
            go(at(first));
            run_ = commands.size();
            commands.push_back(line_to);
        }
        commands[run_] += one;
        go(at(last));
    }

    std::vector<std::uint32_t> commands;

private:
    using Step = std::pair<std::int32_t, std::int32_t>;
    static constexpr std::uint32_t move_to = 1;
    static constexpr std::uint32_t line_to = 2;
    static constexpr std::uint32_t one = 1 << 3;  // A command's count is in its higher bits.

    void go(Step to) {
        commands.push_back(protozero::encode_zigzag32(to.first - cursor_.first));
        commands.push_back(protozero::encode_zigzag32(to.second - cursor_.second));
        cursor_ = to;
    }

    Step cursor_;
    std::size_t run_ = 0;
};

std::string encode(std::span<const Pen> pens) {
    std::string bytes;
    {
        protozero::pbf_writer tile(bytes);
        protozero::pbf_writer layer(tile, layers);
        layer.add_uint32(version, 2);
        layer.add_string(name, "roads");
        layer.add_uint32(size, extent);
        layer.add_string(keys, "rank");
        for (std::uint32_t rank = 0; rank < pens.size(); ++rank) {
            protozero::pbf_writer(layer, values).add_uint64(unsigned_value, rank);
            if (pens[rank].commands.empty()) continue;
            protozero::pbf_writer feature(layer, features);
            const std::array<std::uint32_t, 2> tag{0, rank};
            feature.add_packed_uint32(tags, tag.begin(), tag.end());
            feature.add_uint32(type, line_type);
            feature.add_packed_uint32(geometry, pens[rank].commands.begin(),
                                      pens[rank].commands.end());
        }
    }
    return bytes;
}

}  // namespace

std::string road_tile(const RoadGeometry& roads, const RoadTileIndex& tile_index, TileId tile,
                      Cancellation& cancellation) {
    const double across = std::ldexp(1, tile.zoom);
    const Point origin{static_cast<double>(tile.x), static_cast<double>(tile.y)};
    const double rim = margin / extent;
    const Box box{{(origin.x - rim) / across, (origin.y - rim) / across},
                  {(origin.x + 1 + rim) / across, (origin.y + 1 + rim) / across}};
    const auto in_tile = [&](Point point) {
        const Point flat = index::to_mercator(point);
        return Point{(flat.x * across - origin.x) * extent, (flat.y * across - origin.y) * extent};
    };
    std::array<Pen, ranks> pens;
    tile_index.for_each_in(box, tile.zoom, [&](RoadTileIndex::Entry entry) {
        cancellation.poll();
        Pen& pen = pens[std::clamp(std::min(tile.zoom, RoadTileIndex::full_zoom) - entry.zoom, 0,
                                   ranks - 1)];
        const auto shape = roads.shape(entry.edge);
        Point from = in_tile(shape.front());
        for (std::size_t i = 1; i < shape.size(); ++i) {
            const Point to = in_tile(shape[i]);
            // A step across 180 degrees is left out, or it would be drawn round the world.
            if (std::abs(shape[i].x - shape[i - 1].x) <= 180) pen.draw(from, to);
            from = to;
        }
    });
    return encode(pens);
}

}  // namespace vicinity::index

// A table's vector tile, beside the same tile from ST_AsMVT, which thins nothing.
#include <protozero/pbf_reader.hpp>

#include "bench/applications/applications.h"

namespace vicinity::bench {
namespace {

constexpr int tile_extent = 4096;
constexpr int tile_buffer = 64;

/// Each feature's point in the tile's coordinates, by its id.
using TilePoints = std::unordered_map<std::uint64_t, std::array<int, 2>>;

TilePoints read_tile(const std::string& tile) {
    // The fields of the Mapbox Vector Tile specification's Tile, Layer and Feature.
    constexpr int layers = 3;
    constexpr int features = 2;
    constexpr int id_field = 1;
    constexpr int geometry_field = 4;
    TilePoints points;
    for (protozero::pbf_reader reader(tile); reader.next(layers);) {
        for (protozero::pbf_reader layer = reader.get_message(); layer.next(features);) {
            const protozero::pbf_reader feature = layer.get_message();
            protozero::pbf_reader id = feature;
            protozero::pbf_reader geometry = feature;
            if (!id.next(id_field) || !geometry.next(geometry_field)) {
                throw Error(ErrorCode::internal, "a tile's feature lacks its id or its geometry");
            }
            const auto packed = geometry.get_packed_uint32();
            const std::vector<std::uint32_t> move_to(packed.begin(), packed.end());
            points[id.get_uint64()] = {protozero::decode_zigzag32(move_to.at(1)),
                                       protozero::decode_zigzag32(move_to.at(2))};
        }
    }
    return points;
}

/// Whether `other` has each of the points, to within rounding. That may also decide whether one on
/// the edge of the buffer is in the tile at all.
bool has_all(const TilePoints& other, const TilePoints& points) {
    const auto is_on_edge = [](int at) {
        return at <= 1 - tile_buffer || at >= tile_extent + tile_buffer - 1;
    };
    return std::ranges::all_of(points, [&](const auto& feature) {
        const auto [x, y] = feature.second;
        const auto found = other.find(feature.first);
        if (found == other.end()) return is_on_edge(x) || is_on_edge(y);
        return std::abs(found->second[0] - x) <= 1 && std::abs(found->second[1] - y) <= 1;
    });
}

WebRequest tile_at(Point place, int zoom) {
    const double tiles = std::ldexp(1.0, zoom);
    const double north = std::asinh(std::tan(place.y * radians_per_degree)) / std::numbers::pi;
    const std::vector<std::string> address{
        std::to_string(zoom), std::to_string(static_cast<int>(tiles * (place.x + 180) / 360)),
        std::to_string(static_cast<int>(tiles * (1 - north) / 2))};
    return {"/v1/tables/points/tiles/" + join(address, "/"), address};
}

/// The sizes of one side's tiles.
struct TileSizes {
    void add(const std::string& tile, const TilePoints& points) {
        features.add(static_cast<double>(points.size()));
        bytes.add(static_cast<double>(tile.size()));
    }
    std::string medians() const {
        return fmt::format("{:.0f} features, {:.1f} kB", features.median(), bytes.median() / 1000);
    }

    Samples features;
    Samples bytes;
};

}  // namespace

void measure_tiles(const PointsTable& table) {
    const Report report("applications: a vector tile", {"tile", "Vicinity", "its tile", "PostGIS",
                                                        "its tile", "ratio", "same features"});
    const std::string statement = fmt::format(
        "SELECT ST_AsMVT(t.*, 'points', {0}, 'geom', 'id') FROM (SELECT id, name, kind, rating, "
        "opened, ST_AsMVTGeom(geom, ST_TileEnvelope($1, $2, $3), {0}, {1}, false) AS geom "
        "FROM in_mercator WHERE geom && ST_TileEnvelope($1, $2, $3, margin => {1}.0 / {0})) t",
        tile_extent, tile_buffer);
    std::mt19937_64 random(5);
    for (const auto& [zoom, requests] : {std::pair(5, 3), {8, 12}, {11, 40}, {14, 200}}) {
        TileSizes ours;
        TileSizes theirs;
        int tiles = 0;
        int whole = 0;
        const auto compare = [&](const std::string& our_tile, const std::string& their_tile) {
            const TilePoints our_points = read_tile(our_tile);
            const TilePoints their_points = read_tile(their_tile);
            if (our_points.empty() || !has_all(their_points, our_points)) {
                throw Error(ErrorCode::internal, "a tile is empty, or has what PostGIS's has not");
            }
            ours.add(our_tile, our_points);
            theirs.add(their_tile, their_points);
            ++tiles;
            whole += has_all(our_points, their_points) ? 1 : 0;
        };
        const auto next_request = [&, z = zoom] { return tile_at(table.any_place(random), z); };
        const WebTimes times = table.measure({{statement}, next_request, requests, compare});
        std::vector<std::string> cells{fmt::format("zoom {}", zoom), format_time(times.ours),
                                       ours.medians()};
        if (!times.theirs.empty()) {
            cells.insert(cells.end(), {format_time(times.theirs[0]), theirs.medians(),
                                       format_ratio(times.theirs[0] / times.ours),
                                       fmt::format("{} of {}", whole, tiles)});
        }
        cells.resize(7);
        report.add(cells);
    }
}

}  // namespace vicinity::bench

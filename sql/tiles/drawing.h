#pragma once

#include "sql/tiles/map_projection.h"

namespace vicinity::sql {

/// Turns geometries into a tile's drawing commands: projected, clipped to the buffer, simplified
/// and rounded. Its polygons are valid, and wound as the format asks. Not thread-safe.
class Drawing {
public:
    Drawing(index::TileId tile, Reprojector& reprojector, Cancellation& cancellation);

    /// Replaces what the pens hold. Lines or polygons that are too small to draw become the
    /// smallest that can be, so that they still mark the place.
    void draw(const Geometry& geometry);

    /// The same for a point of the map, which must be in the tile's window.
    void draw_point(Point on_map);

    bool empty() const;

    /// Adds a feature for each of the points, the lines and the polygons that it has drawn, since a
    /// feature has only one type.
    void write(index::LayerWriter& layer, std::optional<std::uint64_t> id,
               const index::TileValues& attributes) const;

private:
    using Path = std::vector<Point>;

    void clear();
    void add_line(const Geometry& line, const MapProjection& projection);
    void add_polygon(const Geometry& polygon, const MapProjection& projection);
    void draw_polygons();

    /// Calls `visit` with each whole number of the map's widths that moves some of the path onto
    /// the map.
    static void for_each_shift(const Path& path, const auto& visit);

    /// In the tile's coordinates. `mark` is set to one of its vertices in the buffer, if it has
    /// any.
    Path in_tile(Path path, double shift, std::optional<Point>& mark) const;

    TileGrid grid_;
    MapProjection::Precision precision_;
    Reprojector& reprojector_;
    Cancellation& cancellation_;

    index::Pen points_;
    index::Pen lines_;
    index::Pen rings_;
    Geometry polygons_{GeometryType::multi_polygon, Space::plane};
    std::optional<Point> line_mark_;
    std::optional<Point> polygon_mark_;
};

}  // namespace vicinity::sql

#pragma once

#include "core/base/cancellation.h"
#include "core/operations/reprojector.h"
#include "core/spatial/shape.h"
#include "sql/tiles/thinning.h"

namespace vicinity::sql {

/// Puts the geometries of one reference system on the Web Mercator map, which goes from (0, 0) in
/// the north-west to (1, 1). Whatever lies nearer to a pole than the map reaches is moved to its
/// edge. Not thread-safe.
class MapProjection {
public:
    /// Where a path must be exact, and how far from the truth it may be there.
    struct Precision {
        Box window;
        double tolerance = 0;
    };

    /// The reprojector must not be used for another system while this lives.
    /// @throws Error `unsupported` for SRID 0, and `invalid_argument` for one that is not known.
    MapProjection(Reprojector& reprojector, Srid srid, Cancellation& cancellation);

    /// Nothing if it has no place on the Earth.
    std::optional<Point> project(Point point) const;

    /// A line or a ring, with vertices added where its segments are curves on the map. It is empty
    /// if a vertex has no place. Across longitude 180 it does not jump, but runs on beyond the
    /// map's side. A ring around a pole is closed along the map's edge.
    std::vector<Point> trace(std::span<const Point> points, bool is_ring,
                             const Precision& precision) const;

    /// A box that holds all that is drawn of it. If it crosses longitude 180, that is as wide as
    /// the map.
    Footprint footprint(const Geometry& geometry) const;
    Footprint footprint(const Shape& shape) const;
    Footprint footprint(Point point) const;

    /// Longitudes and latitudes that hold a box of the map.
    static Geometry envelope(const Box& box);

private:
    class Tracer;

    Footprint footprint(std::span<const Point> points, bool is_ring) const;

    CoordinateOperation* to_sphere_ = nullptr;  // Null for the sphere itself.
    Cancellation& cancellation_;
};

}  // namespace vicinity::sql

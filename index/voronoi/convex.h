// Convex polygons on the plane and on the sphere. In three dimensions the bisector of two sites is
// a plane in either case, and for the sphere it passes through the centre. So one clipper serves
// both.
#pragma once

#include <span>
#include <vector>

#include "core/spatial/packed_rtree.h"
#include "core/types/geometry.h"

namespace vicinity::index {

/// Corners, anticlockwise. On the sphere its edges are great-circle arcs.
using Polygon = std::vector<Vector>;

/// The space that a diagram divides, as convex tiles: the sphere's eight octants, or one square.
struct Domain {
    /// On the plane, a square that extends at least three times the sites' extent beyond them. Its
    /// size and position are rounded, so that most changes to the sites leave it as it is.
    static Domain around(const Box& sites, Space space);

    std::uint32_t tile_count() const { return space == Space::sphere ? 8 : 1; }
    Polygon tile(std::uint32_t number) const;

    /// A corner that is this near to a line counts as lying on it.
    double tolerance() const;

    bool operator==(const Domain&) const = default;

    Point centre;
    double half_width = 0;  ///< Of the square. On the sphere, the radius.
    Space space = Space::sphere;
    std::array<std::uint8_t, 7> unused{};  ///< Explicit padding, since a Domain is stored raw.
};

/// The points that are nearer to a site than to its neighbor. The two must not coincide.
class HalfSpace {
public:
    HalfSpace(Vector site, Vector neighbor, Space space);

    /// The distance from the bisecting plane: positive inside, and negative outside.
    double signed_distance(Vector point) const { return dot(point - middle_, normal_); }

private:
    Vector middle_;
    Vector normal_;
};

/// Sutherland-Hodgman clipping against one half-space, in one pass over the corners. Corners within
/// the tolerance of the plane count as on it: they are kept, and cause no new corner. So clipping
/// by the same plane twice, or by many planes through one corner, adds no tiny edges.
///
/// On the sphere, a chord's crossing is projected onto the surface, which gives the arc's crossing
/// because the plane passes through the centre. Not thread-safe.
class Clipper {
public:
    /// `sliver` is in tolerances. Cells that only touch can overlap by a few, so an overlay needs a
    /// wider sliver than the cutting of a cell does.
    explicit Clipper(const Domain& domain, double sliver = 1)
        : space_(domain.space), tolerance_(domain.tolerance()), sliver_(sliver * tolerance_) {}

    /// Clips the polygon to the half-space, and says whether it changed. If it is cut and what is
    /// left is no wider than a sliver, it becomes empty.
    bool clip(Polygon& polygon, const HalfSpace& side);

private:
    Space space_;
    double tolerance_;
    double sliver_;
    std::vector<double> distances_;
    Polygon kept_;
};

/// The polygon must lie within one tile.
BoundingBox bounds_of(std::span<const Vector> polygon, Space space);

/// Converts a polygon within one tile to coordinates. On the sphere its arcs are subdivided, so
/// that the straight edges stay within a millimetre, plus a hundred-thousandth of their distance
/// from `site`.
Geometry to_geometry(std::span<const Vector> polygon, Vector site, Space space);

}  // namespace vicinity::index

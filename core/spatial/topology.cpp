#include "core/spatial/topology.h"

#include "core/spatial/geos.h"

namespace vicinity {
namespace {

using Unary = GEOSGeometry* (*)(GEOSContextHandle_t, const GEOSGeometry*);
using Binary = GEOSGeometry* (*)(GEOSContextHandle_t, const GEOSGeometry*, const GEOSGeometry*);

Geometry derive(Unary operation, const Geometry& geometry, bool follows_arcs = true) {
    const Geos geos;
    const auto result =
        geos.own(operation(geos.context(), geos.convert(geometry, follows_arcs).get()));
    return geos.convert_result(result.get(), geometry.space);
}

Geometry overlay(Binary operation, const Geometry& a, const Geometry& b) {
    require_same_space(a.space, b.space);
    const Geos geos;
    const auto result =
        geos.own(operation(geos.context(), geos.convert(a).get(), geos.convert(b).get()));
    return geos.convert_result(result.get(), a.space);
}

/// GEOS 3.11 overlays no collection of mixed dimensions, so one is taken apart.
Geometry overlay_parts(const Geometry& collection, const auto& operation) {
    Geometry results{GeometryType::collection, collection.space};
    for (const Geometry& part : collection.parts) results.parts.push_back(operation(part));
    return dissolve(results);
}

}  // namespace

Geometry intersection(const Geometry& a, const Geometry& b) {
    if (a.type == GeometryType::collection) {
        return overlay_parts(a, [&](const Geometry& part) { return intersection(part, b); });
    }
    if (b.type == GeometryType::collection) return intersection(b, a);
    return overlay(GEOSIntersection_r, a, b);
}

Geometry difference(const Geometry& a, const Geometry& b) {
    if (a.type == GeometryType::collection) {
        return overlay_parts(a, [&](const Geometry& part) { return difference(part, b); });
    }
    if (b.type != GeometryType::collection) return overlay(GEOSDifference_r, a, b);
    Geometry rest = a;
    for (const Geometry& part : b.parts) rest = difference(rest, part);
    return rest;
}

Geometry symmetric_difference(const Geometry& a, const Geometry& b) {
    if (a.type != GeometryType::collection && b.type != GeometryType::collection) {
        return overlay(GEOSSymDifference_r, a, b);
    }
    return dissolve({GeometryType::collection, a.space, {}, {difference(a, b), difference(b, a)}});
}

Geometry dissolve(const Geometry& collection) {
    return derive(GEOSUnaryUnion_r, collection);
}

Geometry enclosed_area(const Geometry& lines) {
    return derive(GEOSBuildArea_r, lines, false);
}

Geometry repaired(Geometry polygons) {
    if (polygons.empty()) return polygons;
    const Geos geos;
    const Geos::Handle valid = geos.repair(geos.build(polygons).get());
    return valid ? geos.convert_back(valid.get(), polygons.space) : std::move(polygons);
}

Geometry convex_hull(const Geometry& geometry) {
    return derive(GEOSConvexHull_r, geometry);
}

Point point_on(const Geometry& geometry) {
    if (geometry.type == GeometryType::point) return geometry.points.front();
    const Geometry point = derive(GEOSPointOnSurface_r, geometry, false);
    return point.empty() ? geometry.bounds().low : point.points.front();
}

}  // namespace vicinity

#include "core/spatial/topology.h"

#include "core/spatial/geos.h"
#include "core/spatial/shape.h"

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

/// It has two forms, each made on first use. GEOS would follow an arc only to within a centimetre,
/// so whether something meets a line on the sphere is a matter of distance instead.
struct PreparedGeometry::State {
    const GEOSPreparedGeometry* flat() {
        if (!prepared) {
            converted = geos.convert(geometry);
            prepared = geos.prepare(converted.get());
        }
        return prepared.get();
    }

    Shape shape() {
        if (!measured) measured.emplace(geometry);
        return measured->shape();
    }

    const Geometry geometry;
    const Box bounds = geometry.bounds();
    const bool has_arcs = vicinity::has_arcs(geometry);
    Geos geos;
    Geos::Handle converted;
    Geos::Prepared prepared;
    std::optional<PreparedShape> measured;
};

PreparedGeometry::PreparedGeometry(Geometry geometry) : state_(new State{std::move(geometry)}) {}

PreparedGeometry::~PreparedGeometry() = default;

bool PreparedGeometry::intersects(Point point) const {
    const Space space = state_->geometry.space;
    if (state_->has_arcs) return state_->shape().is_within(0, point, to_vector(point, space));
    const auto test = [this](Point candidate) {
        if (candidate.y < state_->bounds.low.y || candidate.y > state_->bounds.high.y) return false;
        const Geos& geos = state_->geos;
        const auto shape =
            geos.own(GEOSGeom_createPointFromXY_r(geos.context(), candidate.x, candidate.y));
        return geos.truth(GEOSPreparedIntersects_r(geos.context(), state_->flat(), shape.get()));
    };
    const bool is_on_antimeridian = space == Space::sphere && std::abs(point.x) == 180;
    return test(point) || (is_on_antimeridian && test({-point.x, point.y}));
}

bool PreparedGeometry::intersects(const Geometry& other) const {
    require_same_space(state_->geometry.space, other.space);
    if (other.empty() || state_->bounds.empty()) return false;
    if (other.type == GeometryType::point) return intersects(other.points[0]);
    if (state_->has_arcs || has_arcs(other)) {
        return state_->shape().intersects(PreparedShape(other).shape());
    }
    // GEOS 3.11's prepared line overlooks the points of a mixed collection.
    if (other.type == GeometryType::collection) {
        return std::ranges::any_of(other.parts,
                                   [this](const Geometry& part) { return intersects(part); });
    }
    const Geos& geos = state_->geos;
    return geos.truth(
        GEOSPreparedIntersects_r(geos.context(), state_->flat(), geos.convert(other).get()));
}

bool PreparedGeometry::contains(const Geometry& other) const {
    require_same_space(state_->geometry.space, other.space);
    const Geos& geos = state_->geos;
    const Geos::Handle inner = geos.convert(other);
    const bool is_contained =
        geos.truth(GEOSPreparedContains_r(geos.context(), state_->flat(), inner.get()));
    if (!state_->has_arcs || other.type != GeometryType::point) return is_contained;
    // A line contains each of its points but its ends, which GEOS finds on it yet not in it.
    return intersects(other) && (is_contained || !geos.truth(GEOSPreparedIntersects_r(
                                                     geos.context(), state_->flat(), inner.get())));
}

std::optional<double> PreparedGeometry::distance(const Geometry& other,
                                                 Cancellation& cancellation) const {
    const Geometry& own = state_->geometry;
    require_same_space(own.space, other.space);
    if (other.empty() || state_->bounds.empty()) return std::nullopt;
    const auto from_point = [](const Geometry& point, const Shape& shape) {
        return shape.distance(point.points[0], to_vector(point.points[0], point.space));
    };
    if (other.type == GeometryType::point) return from_point(other, state_->shape());
    const PreparedShape theirs(other);
    return own.type == GeometryType::point ? from_point(own, theirs.shape())
                                           : state_->shape().distance(theirs.shape(), cancellation);
}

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

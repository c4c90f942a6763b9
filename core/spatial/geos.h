#pragma once

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <functional>
#include <memory>
#include <set>
#include <string>

#include "core/types/geometry.h"

namespace vicinity {

/// Owns a GEOS context, converts geometries to and from GEOS's, and turns its failures into Errors.
/// Include this only from core's source files, so that GEOS's header stays out of the rest.
class Geos {
public:
    struct Destroy {
        GEOSContextHandle_t context;
        void operator()(GEOSGeometry* shape) const { GEOSGeom_destroy_r(context, shape); }
        void operator()(const GEOSPreparedGeometry* shape) const {
            GEOSPreparedGeom_destroy_r(context, shape);
        }
    };
    using Handle = std::unique_ptr<GEOSGeometry, Destroy>;
    using Prepared = std::unique_ptr<const GEOSPreparedGeometry, Destroy>;

    Geos();
    ~Geos();
    Geos(const Geos&) = delete;
    Geos& operator=(const Geos&) = delete;

    GEOSContextHandle_t context() const { return context_; }

    /// Takes ownership of a GEOS call's result, and throws if the call failed.
    Handle own(GEOSGeometry* shape) const;

    /// The result of a GEOS predicate. Throws if the call failed.
    bool truth(char answer) const;

    /// Copies and frees the text that a GEOS call returned. Throws if the call failed.
    std::string text(char* answer) const;

    Prepared prepare(const GEOSGeometry* shape) const;

    /// Converts the geometry as it is.
    Handle build(const Geometry& geometry) const;

    /// A valid form of the geometry; null if it is valid already.
    Handle repair(const GEOSGeometry* shape) const;

    /// Converts the geometry to one that GEOS's planar operations accept. An invalid polygon is
    /// repaired, a line that crosses the antimeridian is split there, and a collection is
    /// dissolved. With `follows_arcs`, a line on the sphere gains vertices along its long arcs.
    Handle convert(const Geometry& geometry, bool follows_arcs = true) const;
    Geometry convert_back(const GEOSGeometry* shape, Space space) const;

    /// Adds vertices along the long arcs of its lines, except between those for which
    /// `stays_straight` holds. The geometry must be on the sphere.
    Geometry flattened(Geometry geometry,
                       const std::function<bool(Point, Point)>& stays_straight = {}) const;

    /// As `convert_back`, but its lines lose the vertices that `convert` added.
    Geometry convert_result(const GEOSGeometry* shape, Space space) const;

private:
    [[noreturn]] void fail() const;
    /// GEOS returns null for a failure. Some of its functions would accept that null as an empty
    /// argument, so it must not be passed on.
    template <class Result>
    Result* checked(Result* result) const {
        if (result == nullptr) fail();
        return result;
    }

    GEOSCoordSequence* sequence(const std::vector<Point>& points) const;

    GEOSContextHandle_t context_;
    std::string message_;
    mutable std::set<std::pair<double, double>> added_;  // By `flattened`.
};

}  // namespace vicinity

#include "core/spatial/geos.h"

#include <array>
#include <utility>

#include "core/base/error.h"
#include "core/base/memory_budget.h"
#include "core/spatial/antimeridian.h"
#include "core/spatial/segment.h"
#include "core/spatial/topology.h"

namespace vicinity {
namespace {

// GEOS has one interrupt callback for the whole process, and gives it no context.
// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables)
constinit thread_local Cancellation* watched = nullptr;

/// GEOS's interrupt callback. It throws rather than call GEOS_interruptRequest, whose flag is
/// global and could stop another thread's operation. GEOS's C interface catches the exception and
/// reports a failure, and Geos::fail then repeats the check to throw the real error.
void check_watched() {
    if (watched != nullptr) watched->check();
}

/// GEOS's code for each GeometryType, from 1.
constexpr std::array<int, 7> geos_types = {
    GEOS_POINT,           GEOS_LINESTRING,   GEOS_POLYGON,           GEOS_MULTIPOINT,
    GEOS_MULTILINESTRING, GEOS_MULTIPOLYGON, GEOS_GEOMETRYCOLLECTION};

/// In metres: how far a line's arcs may lie from the straight pieces that GEOS is given for them.
/// It is what OpenStreetMap resolves. At latitude 45, an arc of under 400 m needs no more vertices.
constexpr double flattening_tolerance = 0.01;

/// Appends the vertices that the arc needs between its ends. They are the same either way along it.
void flatten(Point from, Point to, std::vector<Point>& points) {
    const Vector start = to_vector(from, Space::sphere);
    const Vector end = to_vector(to, Space::sphere);
    const Point short_way{from.x + std::remainder(to.x - from.x, 360), to.y};
    const Vector sum = start + end;
    // Antipodes have no one arc between them.
    if (norm(start - end) <= flattening_tolerance || norm(sum) <= flattening_tolerance ||
        from.x == to.x || (from.y == 0 && to.y == 0) ||
        Segment(from, short_way, start, end, Space::sphere).deviation() <= flattening_tolerance) {
        return;
    }
    const Point middle = to_point(sum, Space::sphere);
    flatten(from, middle, points);
    points.push_back(middle);
    flatten(middle, to, points);
}

/// Calls `change` with the points of each line that is not a ring.
void for_each_line(Geometry& geometry, const auto& change) {
    if (geometry.type == GeometryType::line && !geometry.empty()) change(geometry.points);
    if (geometry.type == GeometryType::polygon) return;
    for (Geometry& part : geometry.parts) for_each_line(part, change);
}

}  // namespace

GeosCancellationScope::GeosCancellationScope(Cancellation& cancellation)
    : outer_(std::exchange(watched, &cancellation)) {
    [[maybe_unused]] static const bool was_first =
        GEOS_interruptRegisterCallback(check_watched) == nullptr;
}

GeosCancellationScope::~GeosCancellationScope() {
    watched = outer_;
}

Geos::Geos() : context_(GEOS_init_r()) {
    GEOSContext_setErrorMessageHandler_r(
        context_, [](const char* text, void* self) { static_cast<Geos*>(self)->message_ = text; },
        this);
}

Geos::~Geos() {
    GEOS_finish_r(context_);
}

void Geos::fail() const {
    check_watched();
    throw Error(ErrorCode::invalid_argument, "the geometry operation failed: {}", message_);
}

Geos::Handle Geos::own(GEOSGeometry* shape) const {
    return {checked(shape), {context_}};
}

Geos::Prepared Geos::prepare(const GEOSGeometry* shape) const {
    return {checked(GEOSPrepare_r(context_, shape)), {context_}};
}

bool Geos::truth(char answer) const {
    if (answer != 0 && answer != 1) fail();
    return answer == 1;
}

std::string Geos::text(char* answer) const {
    const auto release = [this](char* owned) { GEOSFree_r(context_, owned); };
    return std::unique_ptr<char, decltype(release)>(checked(answer), release).get();
}

GEOSCoordSequence* Geos::sequence(const std::vector<Point>& points) const {
    return checked(GEOSCoordSeq_copyFromBuffer_r(context_,
                                                 reinterpret_cast<const double*>(points.data()),
                                                 static_cast<unsigned>(points.size()), 0, 0));
}

Geos::Handle Geos::build(const Geometry& geometry) const {
    if (geometry.empty()) return own(GEOSGeom_createEmptyPolygon_r(context_));
    if (geometry.type == GeometryType::point) {
        const Point point = geometry.points.front();
        return own(GEOSGeom_createPointFromXY_r(context_, point.x, point.y));
    }
    if (geometry.type == GeometryType::line) {
        return own(GEOSGeom_createLineString_r(context_, sequence(geometry.points)));
    }
    const bool is_polygon = geometry.type == GeometryType::polygon;
    std::vector<Handle> owned;
    for (const Geometry& part : geometry.parts) {
        if (part.empty()) {
            continue;  // GEOS 3.11 crashes on some collections with empty members.
        }
        owned.push_back(is_polygon
                            ? own(GEOSGeom_createLinearRing_r(context_, sequence(part.points)))
                            : build(part));
    }
    std::vector<GEOSGeometry*> parts(owned.size());
    // GEOS takes ownership of the parts. If it ran out of memory midway, we could not tell which of
    // them were still ours to free.
    const MemoryBudget::Reservation reservation(2 * sizeof(void*) * parts.size());
    std::ranges::transform(owned, parts.begin(), [](Handle& part) { return part.release(); });
    const auto count = static_cast<unsigned>(parts.size());
    if (is_polygon) {
        return own(GEOSGeom_createPolygon_r(context_, parts[0], parts.data() + 1, count - 1));
    }
    const int type = geos_types.at(static_cast<std::size_t>(geometry.type) - 1);
    return own(GEOSGeom_createCollection_r(context_, type, parts.data(), count));
}

Geos::Handle Geos::repair(const GEOSGeometry* shape) const {
    if (truth(GEOSisValid_r(context_, shape))) return {nullptr, {context_}};
    GEOSMakeValidParams* method = checked(GEOSMakeValidParams_create_r(context_));
    GEOSMakeValidParams_setMethod_r(context_, method, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(context_, method, 1);
    GEOSGeometry* repaired = GEOSMakeValidWithParams_r(context_, shape, method);
    GEOSMakeValidParams_destroy_r(context_, method);
    return own(repaired);
}

Geometry Geos::flattened(Geometry geometry,
                         const std::function<bool(Point, Point)>& stays_straight) const {
    for_each_line(geometry, [&](std::vector<Point>& points) {
        std::vector<Point> dense{points.front()};
        for (std::size_t i = 1; i < points.size(); ++i) {
            check_watched();
            const std::size_t known = dense.size();
            flatten(points[i - 1], points[i], dense);
            if (dense.size() > known && stays_straight &&
                stays_straight(points[i - 1], points[i])) {
                dense.resize(known);
            }
            for (const Point added : std::span(dense).subspan(known)) {
                added_.emplace(added.x, added.y);
            }
            dense.push_back(points[i]);
        }
        points = std::move(dense);
    });
    return geometry;
}

Geometry Geos::convert_result(const GEOSGeometry* shape, Space space) const {
    Geometry geometry = convert_back(shape, space);
    if (added_.empty()) return geometry;
    for_each_line(geometry, [this](std::vector<Point>& points) {
        const auto was_added = [this](Point point) { return added_.contains({point.x, point.y}); };
        points.erase(std::remove_if(points.begin() + 1, points.end() - 1, was_added),
                     points.end() - 1);
    });
    return geometry;
}

Geos::Handle Geos::convert(const Geometry& geometry, bool follows_arcs) const {
    Handle shape = !has_arcs(geometry) ? build(geometry)
                   : follows_arcs      ? build(cut_lines_at_antimeridian(flattened(geometry)))
                                       : build(cut_lines_at_antimeridian(geometry));
    if (geometry.type == GeometryType::point) return shape;
    if (Handle repaired = repair(shape.get())) shape = std::move(repaired);
    // Predicates and overlays refuse a collection whose members overlap.
    if (GEOSGeomTypeId_r(context_, shape.get()) == GEOS_GEOMETRYCOLLECTION) {
        // The union may hold empty members, which `build` leaves out.
        const Handle joined = own(GEOSUnaryUnion_r(context_, shape.get()));
        shape = build(convert_back(joined.get(), geometry.space));
    }
    return shape;
}

Geometry Geos::convert_back(const GEOSGeometry* shape, Space space) const {
    int code = GEOSGeomTypeId_r(context_, shape);
    if (code == GEOS_LINEARRING) code = GEOS_LINESTRING;
    const auto index = std::ranges::find(geos_types, code) - geos_types.begin();
    Geometry geometry{static_cast<GeometryType>(index + 1), space};
    if (truth(GEOSisEmpty_r(context_, shape))) return geometry;
    if (!geometry.has_parts()) {
        geometry.points.resize(GEOSGetNumCoordinates_r(context_, shape));
        if (GEOSCoordSeq_copyToBuffer_r(context_, checked(GEOSGeom_getCoordSeq_r(context_, shape)),
                                        reinterpret_cast<double*>(geometry.points.data()), 0,
                                        0) == 0) {
            fail();
        }
    } else if (geometry.type == GeometryType::polygon) {
        geometry.parts.push_back(convert_back(GEOSGetExteriorRing_r(context_, shape), space));
        for (int i = 0; i < GEOSGetNumInteriorRings_r(context_, shape); ++i) {
            geometry.parts.push_back(
                convert_back(GEOSGetInteriorRingN_r(context_, shape, i), space));
        }
    } else {
        for (int i = 0; i < GEOSGetNumGeometries_r(context_, shape); ++i) {
            geometry.parts.push_back(convert_back(GEOSGetGeometryN_r(context_, shape, i), space));
        }
    }
    return geometry;
}

}  // namespace vicinity

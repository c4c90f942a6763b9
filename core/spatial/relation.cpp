#include "core/spatial/relation.h"

#include <array>
#include <list>

#include "core/spatial/geos.h"
#include "core/spatial/polygon_locator.h"
#include "core/spatial/shape.h"
#include "core/spatial/topology.h"

namespace vicinity {
namespace {

/// One side of a predicate, with the forms of it that tests need, each made on first use. Every
/// test takes two of these, whichever of them is kept for later, so it runs the same code either
/// way.
class Operand {
public:
    /// The geometry must outlive it.
    explicit Operand(const Geometry& given) : geometry(given) {}

    const Geometry& geometry;
    const Box bounds = geometry.bounds();
    const bool has_arcs = vicinity::has_arcs(geometry);

    const Geos& geos() {
        if (!geos_) geos_.emplace();
        return *geos_;
    }

    const GEOSGeometry* flat() {
        if (!flat_) flat_ = geos().convert(geometry);
        return flat_.get();
    }

    /// As `flat`, but a segment of a line that is also an edge of the other's polygons stays
    /// straight like that edge. So a polygon covers its own boundary, and touches its neighbour's.
    const GEOSGeometry* flat_beside(Operand& other) {
        if (!has_arcs || other.geometry.dimension() < 2) return flat();
        const auto is_an_edge = [&other](Point from, Point to) { return other.has_edge(from, to); };
        flat_beside_ = geos().convert(geos().flattened(geometry, is_an_edge), false);
        return flat_beside_.get();
    }

    const GEOSPreparedGeometry* prepared() {
        if (!prepared_) prepared_ = geos().prepare(flat());
        return prepared_.get();
    }

    Shape shape() {
        if (!measured_) measured_.emplace(geometry);
        return measured_->shape();
    }

    std::list<Operand>& members() {
        if (members_.empty()) {
            members_ = std::list<Operand>(geometry.parts.begin(), geometry.parts.end());
        }
        return members_;
    }

    PointLocation locate(Point point) {
        if (has_arcs) return locate_on_arcs(point);
        const PointLocation found = locate_flat(point);
        const bool has_two_names = geometry.space == Space::sphere && std::abs(point.x) == 180;
        return found == PointLocation::exterior && has_two_names ? locate_flat({-point.x, point.y})
                                                                 : found;
    }

private:
    using Edge = std::array<double, 4>;

    static Edge edge_between(Point a, Point b) {
        return std::min(Edge{a.x, a.y, b.x, b.y}, Edge{b.x, b.y, a.x, a.y});
    }

    bool has_edge(Point from, Point to) {
        if (edges_.empty()) {
            std::vector<Edge> edges;
            geometry.for_each_simple([&edges](const Geometry& part) {
                for (const Geometry& ring : part.parts) {
                    for (std::size_t i = 1; i < ring.points.size(); ++i) {
                        edges.push_back(edge_between(ring.points[i - 1], ring.points[i]));
                    }
                }
            });
            std::ranges::sort(edges);
            edges_ = std::move(edges);
        }
        return std::ranges::binary_search(edges_, edge_between(from, to));
    }

    /// GEOS follows an arc only to within a centimetre, so a distance decides whether the point is
    /// on it. GEOS then picks out the boundary, which is at vertices that it has exactly.
    PointLocation locate_on_arcs(Point point) {
        if (!shape().is_within(0, point, to_vector(point, Space::sphere))) {
            return PointLocation::exterior;
        }
        return locate_by_geos(point) == PointLocation::boundary ? PointLocation::boundary
                                                                : PointLocation::interior;
    }

    PointLocation locate_flat(Point point) {
        if (!bounds.contains(point)) return PointLocation::exterior;
        if (bounds.low == bounds.high) return PointLocation::interior;
        if (!has_tried_locator_) {
            // A repair leaves lines where a polygon has collapsed.
            if (is_polygonal(geometry)) {
                if (const Geometry valid = repaired(geometry); is_polygonal(valid)) {
                    locator_.emplace(valid);
                }
            }
            has_tried_locator_ = true;
        }
        return locator_ ? locator_->locate(point) : locate_by_geos(point);
    }

    static bool is_polygonal(const Geometry& shape) {
        return multi_type(shape.type) == GeometryType::multi_polygon;
    }

    PointLocation locate_by_geos(Point point) {
        const Geos& own = geos();
        const auto spot = own.own(GEOSGeom_createPointFromXY_r(own.context(), point.x, point.y));
        if (!own.truth(GEOSPreparedIntersects_r(own.context(), prepared(), spot.get()))) {
            return PointLocation::exterior;
        }
        return own.truth(GEOSPreparedContains_r(own.context(), prepared(), spot.get()))
                   ? PointLocation::interior
                   : PointLocation::boundary;
    }

    std::optional<Geos> geos_;
    Geos::Handle flat_;
    Geos::Handle flat_beside_;
    Geos::Prepared prepared_;
    std::optional<PreparedShape> measured_;
    std::optional<PolygonLocator> locator_;
    bool has_tried_locator_ = false;
    std::vector<Edge> edges_;  // Of its rings, sorted.
    std::list<Operand> members_;
};

bool relate_to_point(Operand& a, Relation relation, Point b) {
    if (a.bounds.empty()) return false;
    switch (relation) {
        case Relation::intersects:
        case Relation::covers: return a.locate(b) != PointLocation::exterior;
        case Relation::contains:
        case Relation::contains_properly: return a.locate(b) == PointLocation::interior;
        case Relation::touches: return a.locate(b) == PointLocation::boundary;
        case Relation::within:
        case Relation::within_properly:
        case Relation::covered_by:
        case Relation::equals:
            return a.bounds.low == a.bounds.high && a.locate(b) != PointLocation::exterior;
        case Relation::boxes_meet: return a.bounds.contains(b);
        case Relation::crosses:
        case Relation::overlaps: break;
    }
    return false;
}

bool relate(Operand& a, Relation relation, Operand& b);

bool have_a_common_point(Operand& a, Operand& b) {
    if (a.has_arcs || b.has_arcs) return a.shape().intersects(b.shape());
    // GEOS 3.11's prepared line overlooks the points of a mixed collection.
    if (a.geometry.type == GeometryType::collection) {
        return std::ranges::any_of(
            a.members(), [&b](Operand& member) { return relate(member, Relation::intersects, b); });
    }
    if (b.geometry.type == GeometryType::collection) {
        return std::ranges::any_of(
            b.members(), [&a](Operand& member) { return relate(a, Relation::intersects, member); });
    }
    return a.bounds.intersects(b.bounds) &&
           a.geos().truth(GEOSPreparedIntersects_r(a.geos().context(), a.prepared(), b.flat()));
}

bool relate(Operand& a, Relation relation, Operand& b) {
    if (a.bounds.empty() || b.bounds.empty()) {
        return relation == Relation::equals && a.bounds.empty() && b.bounds.empty();
    }
    if (b.geometry.type == GeometryType::point) return relate_to_point(a, relation, b.bounds.low);
    if (a.geometry.type == GeometryType::point) {
        return relate_to_point(b, converse(relation), a.bounds.low);
    }
    // An arc may leave the box of its ends.
    const bool are_apart = !a.has_arcs && !b.has_arcs && !a.bounds.intersects(b.bounds);
    const auto by_index = [&](const auto& test, const GEOSGeometry* inner) {
        return a.geos().truth(test(a.geos().context(), a.prepared(), inner));
    };
    const auto by_matrix = [&](const auto& test) {
        return !are_apart && have_a_common_point(a, b) &&
               a.geos().truth(test(a.geos().context(), a.flat_beside(b), b.flat_beside(a)));
    };
    switch (relation) {
        case Relation::intersects: return have_a_common_point(a, b);
        case Relation::contains: return !are_apart && by_index(GEOSPreparedContains_r, b.flat());
        case Relation::contains_properly:
            return !are_apart && by_index(GEOSPreparedContainsProperly_r, b.flat());
        case Relation::covers:
            return !are_apart && by_index(GEOSPreparedCovers_r, b.flat_beside(a));
        case Relation::within:
        case Relation::within_properly:
        case Relation::covered_by: return relate(b, converse(relation), a);
        case Relation::touches: return by_matrix(GEOSTouches_r);
        case Relation::crosses: return by_matrix(GEOSCrosses_r);
        case Relation::overlaps: return by_matrix(GEOSOverlaps_r);
        case Relation::equals: return by_matrix(GEOSEquals_r);
        case Relation::boxes_meet: break;
    }
    return a.bounds.intersects(b.bounds);
}

}  // namespace

Relation converse(Relation relation) {
    switch (relation) {
        case Relation::contains: return Relation::within;
        case Relation::within: return Relation::contains;
        case Relation::contains_properly: return Relation::within_properly;
        case Relation::within_properly: return Relation::contains_properly;
        case Relation::covers: return Relation::covered_by;
        case Relation::covered_by: return Relation::covers;
        case Relation::intersects:
        case Relation::touches:
        case Relation::crosses:
        case Relation::overlaps:
        case Relation::equals:
        case Relation::boxes_meet: break;
    }
    return relation;
}

struct PreparedGeometry::State {
    const Geometry geometry;
    Operand operand{geometry};
};

PreparedGeometry::PreparedGeometry(Geometry geometry) : state_(new State{std::move(geometry)}) {}

PreparedGeometry::~PreparedGeometry() = default;

const Geometry& PreparedGeometry::geometry() const {
    return state_->geometry;
}

bool PreparedGeometry::holds(Relation relation, const Geometry& other) const {
    common_srid(geometry().srid(), other.srid());
    Operand theirs(other);
    return relate(state_->operand, relation, theirs);
}

bool PreparedGeometry::holds(Relation relation, Point other) const {
    return relate_to_point(state_->operand, relation, other);
}

std::optional<double> PreparedGeometry::distance(Point other) const {
    if (state_->operand.bounds.empty()) return std::nullopt;
    return state_->operand.shape().distance(other, to_vector(other, geometry().space));
}

std::optional<double> PreparedGeometry::distance(const Geometry& other,
                                                 Cancellation& cancellation) const {
    const Geometry& own = geometry();
    common_srid(own.srid(), other.srid());
    if (other.empty() || state_->operand.bounds.empty()) return std::nullopt;
    if (other.type == GeometryType::point) return distance(other.points[0]);
    const PreparedShape theirs(other);
    if (own.type == GeometryType::point) {
        return theirs.shape().distance(own.points[0], to_vector(own.points[0], own.space));
    }
    return state_->operand.shape().distance(theirs.shape(), cancellation);
}

std::string intersection_matrix(const Geometry& a, const Geometry& b) {
    common_srid(a.srid(), b.srid());
    Operand first(a);
    Operand second(b);
    const Geos& geos = first.geos();
    return geos.text(
        GEOSRelate_r(geos.context(), first.flat_beside(second), second.flat_beside(first)));
}

}  // namespace vicinity

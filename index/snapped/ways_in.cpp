#include "index/snapped/ways_in.h"

namespace vicinity::index {
namespace {

/// A shape without entrances is reached from the roads this near to it, in metres or a plane's own
/// unit. It covers a pavement and a front garden, but not the street beyond the next block.
constexpr double frontage_distance = 30;

using RoadSegment = RoadGeometry::Segment;

Vector farthest_corner(const BoundingBox& box) {
    return {std::max(-box.low[0], box.high[0]), std::max(-box.low[1], box.high[1])};
}

class WayFinder {
public:
    WayFinder(const Shape& shape, const RoadGeometry& roads, Cancellation& cancellation)
        : shape_(shape.points().size() <= max_cached_vertices ? shape.with_vectors(vectors_)
                                                              : shape),
          roads_(roads),
          cancellation_(cancellation),
          space_(shape.space()),
          tolerance_(touching_distance(farthest_corner(shape.bounds()), space_)) {}

    std::vector<WayIn> run() && {
        for (const Point entrance : shape_.lone_points()) {
            cancellation_.poll();
            if (const auto snap = roads_.snap(entrance)) add(*snap);
        }
        if (shape_.has_segments()) {
            add_near_outline([this](EdgeId edge) { return takes_snaps(edge); },
                             shape_.lone_points().empty() ? frontage_distance : tolerance_);
        }
        if (shape_.has_area()) add_inside();
        if (shape_.has_segments() && !has_way_from_large_component()) add_nearest_edges();
        drop_repeats();
        return std::move(ways_);
    }

    std::vector<WayIn> touching(Snapping kind) && {
        add_near_outline([&](EdgeId edge) { return roads_.edge(edge).snapping == kind; },
                         tolerance_);
        return std::move(ways_);
    }

private:
    /// A free choice, which bounds the memory that one search takes.
    static constexpr std::size_t max_cached_vertices = 4096;

    /// A position of an edge where it may be nearest to the shape.
    struct Contact {
        double fraction;
        double distance;
        Vector vector;
    };

    bool takes_snaps(EdgeId edge) const { return roads_.edge(edge).snapping == Snapping::normal; }

    bool has_way_from_large_component() const {
        return std::ranges::any_of(
            ways_, [this](const WayIn& way) { return !roads_.is_in_small_component(way.edge); });
    }

    void add(Snap snap, double until = 0) {
        ways_.push_back({snap.position.fraction, until, snap.snap_distance, snap.position.edge});
    }

    void add_near_outline(const std::function<bool(EdgeId)>& wants, double radius) {
        std::vector<const RoadSegment*> near;
        roads_.for_each_segment(
            [&](const BoundingBox& box) {
                cancellation_.poll();
                return shape_.squared_lower_bound(box) <= radius * radius;
            },
            [&](const RoadSegment& segment) {
                if (wants(segment.edge)) near.push_back(&segment);
            });
        std::ranges::sort(near, {}, &RoadSegment::first_point);
        for (auto first = near.begin(); first != near.end();) {
            const EdgeId edge = (*first)->edge;
            const auto last = std::find_if(first, near.end(),
                                           [edge](const auto* next) { return next->edge != edge; });
            add_stretches(edge, nearest_contacts({first, last}, radius));
            first = last;
        }
    }

    /// Those within the tolerance of the nearest, in order along the edge, each given its distance.
    std::vector<Contact> nearest_contacts(std::span<const RoadSegment* const> segments,
                                          double radius) const {
        std::vector<Contact> contacts;
        double least = infinity;
        double reach = radius + tolerance_;
        for (const RoadSegment* segment : segments) {
            cancellation_.poll();
            const auto take = [&](Vector on_road, Vector on_shape) {
                cancellation_.poll();
                const double apart = distance(on_road, on_shape, space_);
                contacts.push_back(
                    {roads_.position_on(*segment, on_road, tolerance_ / 100).fraction, apart,
                     on_road});
                least = std::min(least, apart);
                reach = std::min(reach, least + tolerance_);
            };
            shape_.approach({segment->start, segment->end, space_},
                            RoadGeometry::crossing_precision, reach, take);
        }
        if (least > radius) return {};
        std::erase_if(contacts,
                      [&](const Contact& one) { return one.distance > least + tolerance_; });
        std::ranges::sort(contacts, {},
                          [](const Contact& one) { return std::pair(one.fraction, one.distance); });
        contacts.erase(std::ranges::unique(contacts, {}, &Contact::fraction).begin(),
                       contacts.end());
        return contacts;
    }

    /// Joins the contacts between which the edge stays as near, as it does along a wall.
    void add_stretches(EdgeId edge, std::span<const Contact> contacts) {
        if (contacts.empty()) return;
        const Contact& nearest = *std::ranges::min_element(contacts, {}, &Contact::distance);
        const double gap = nearest.distance <= tolerance_ ? 0 : nearest.distance;
        if (gap > 0 && shape_.encloses(to_point(nearest.vector, space_))) return;
        for (std::size_t first = 0, last = 0; first < contacts.size(); first = ++last) {
            while (last + 1 < contacts.size() &&
                   stays_within(nearest.distance, edge, contacts[last], contacts[last + 1])) {
                ++last;
            }
            const double end = contacts[last].fraction;
            add({{edge, contacts[first].fraction}, gap}, last > first ? end : 0);
            if (last > first) add({{edge, end}, gap});
        }
    }

    bool stays_within(double limit, EdgeId edge, const Contact& from, const Contact& to) const {
        const Segment straight(to_point(from.vector, space_), to_point(to.vector, space_),
                               from.vector, to.vector, space_);
        const double slack = std::min(WayIn::max_slack - 2 * tolerance_, straight.deviation());
        const Point middle = roads_.point_at({edge, (from.fraction + to.fraction) / 2});
        return shape_.is_within(limit + tolerance_ + std::max(0.0, slack), middle,
                                to_vector(middle, space_));
    }

    /// Like a point, a shape is not left stranded on an island of road if a larger network is near.
    void add_nearest_edges() {
        const std::optional<Snap> snap = roads_.snap(shape_);
        if (!snap || (!ways_.empty() && roads_.is_in_small_component(snap->position.edge))) return;
        add(*snap);
        const auto is_as_good = [this, &chosen = roads_.edge(snap->position.edge)](EdgeId id) {
            const Edge& edge = roads_.edge(id);
            return edge.snapping == chosen.snapping && edge.component_size >= chosen.component_size;
        };
        add_near_outline(is_as_good, snap->snap_distance + tolerance_);
    }

    /// A path gets onto the roads inside without crossing the outline on one of them only at a
    /// vertex: where a tunnel or a motorway ends, or where edges that share the vertex do not meet.
    /// One more vertex stands for a network that lies wholly inside.
    void add_inside() {
        bool wants_any = !has_way_from_large_component();
        bool has_any = false;
        const auto visit_end = [&](const RoadSegment& segment, double fraction, Vector vector) {
            const bool is_normal = takes_snaps(segment.edge);
            const bool is_large = !roads_.is_in_small_component(segment.edge);
            const bool stands_for_all = is_normal && wants_any && (is_large || !has_any);
            const bool may_be_entered = is_normal != roads_.ends_meet();
            if ((!stands_for_all && !may_be_entered) ||
                shape_.bounds().squared_distance(vector) > 0 ||
                !shape_.encloses(roads_.point_at({segment.edge, fraction}))) {
                return;
            }
            if (!is_normal)
                return add_roads_at(roads_.vertex_beside({segment.edge, fraction}), vector);
            add({{segment.edge, fraction}, 0});
            has_any = true;
            wants_any = wants_any && !is_large;
        };
        roads_.for_each_segment(
            [this](const BoundingBox& box) { return shape_.bounds().squared_distance(box) == 0; },
            [&](const RoadSegment& segment) {
                cancellation_.poll();
                const Edge& edge = roads_.edge(segment.edge);
                if (segment.first_point == edge.first_point) visit_end(segment, 0, segment.start);
                if (segment.first_point + 1 == edge.last_point) visit_end(segment, 1, segment.end);
            });
    }

    /// Adds the vertex, which lies at `vector`, if a road that points snap to ends there.
    void add_roads_at(VertexId vertex, Vector vector) {
        roads_.for_each_segment_near(vector, tolerance_, [&](const RoadSegment& segment) {
            if (!takes_snaps(segment.edge)) return;
            if (roads_.edge(segment.edge).from == vertex) add({{segment.edge, 0}, 0});
            if (roads_.edge(segment.edge).to == vertex) add({{segment.edge, 1}, 0});
        });
    }

    /// Several edges may give the same vertex. The least gap there serves for all but stretches.
    void drop_repeats() {
        const auto place = [this](const WayIn& way) {
            const EdgePosition at = way.position();
            return at.is_vertex() ? std::pair(roads_.vertex_beside(at).value, 0.0)
                                  : std::pair(at.edge.value, at.fraction);
        };
        std::ranges::stable_sort(ways_, {}, [&](const WayIn& way) {
            return std::tuple(place(way), way.snap_distance, -way.until);
        });
        const auto repeats = std::ranges::unique(ways_, [&](const WayIn& kept, const WayIn& next) {
            return place(kept) == place(next) && next.until == 0;
        });
        ways_.erase(repeats.begin(), repeats.end());
    }

    std::vector<Vector> vectors_;
    Shape shape_;
    const RoadGeometry& roads_;
    Cancellation& cancellation_;
    Space space_;
    double tolerance_;
    std::vector<WayIn> ways_;
};

}  // namespace

std::vector<WayIn> find_ways_in(const Shape& shape, Slot slot, const RoadGeometry& roads,
                                Cancellation& cancellation) {
    std::vector<WayIn> ways = WayFinder(shape, roads, cancellation).run();
    for (WayIn& way : ways) way.slot = slot;
    return ways;
}

std::vector<WayIn> find_motorway_crossings(const Shape& shape, const RoadGeometry& roads,
                                           Cancellation& cancellation) {
    return WayFinder(shape, roads, cancellation).touching(Snapping::if_close);
}

ShapeContact::ShapeContact(const RoadGeometry& roads, const TripEnd& end)
    : point_(end.point),
      vector_(to_vector(point_, roads.space())),
      on_road_(roads.point_at(end.position)),
      on_road_vector_(to_vector(on_road_, roads.space())),
      gap_(roads.edge(end.position.edge).snapping == Snapping::normal ? end.gap
                                                                      : Cost::infinite()) {}

Cost ShapeContact::cost(const Shape& shape) const {
    const double tolerance = touching_distance(vector_, shape.space());
    if (shape.is_within(tolerance, point_, vector_)) return {0};
    const bool road_is_inside = gap_.is_finite() &&
                                shape.bounds().squared_distance(on_road_vector_) == 0 &&
                                shape.encloses(on_road_);
    return road_is_inside ? gap_ : Cost::infinite();
}

}  // namespace vicinity::index

#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "core/base/identifiers.h"
#include "core/types/edge.h"
#include "core/types/quantity.h"
#include "index/common/csr_array.h"
#include "index/common/packed_rtree.h"

namespace vicinity::index {

/// Whether a search follows roads from its origin, or finds what leads to it.
enum class Direction : std::uint8_t { forward, reverse };

inline Direction opposite(Direction direction) {
    return direction == Direction::forward ? Direction::reverse : Direction::forward;
}

/// A position on an edge, as a fraction of its length from its `from` vertex. At 0 and 1 it is a
/// vertex.
struct EdgePosition {
    EdgeId edge;
    double fraction = 0;

    bool is_vertex() const { return fraction == 0 || fraction == 1; }
};

struct Snap {
    EdgePosition position;
    /// The snap distance: in a straight line from the point to the position.
    double snap_distance = 0;
};

/// The cost between a position and one end of its edge; infinite if the road is closed that way.
struct PartialEdge {
    VertexId vertex;
    Cost cost = Cost::infinite();
};

/// A directed road graph with the shape of each edge. Immutable, and shared by all threads.
class RoadNetwork {
public:
    struct Header {
        static constexpr std::size_t stored_size = 32;

        double ticks_per_unit = 1;
        double max_snap = 0;
        /// No path costs fewer ticks for each unit of straight distance that it spans.
        double min_ticks_per_distance = 0;
        std::uint32_t min_component = 0;
        Space space = Space::sphere;
        Unit unit = Unit::none;
        std::uint16_t unused = 0;
    };

    struct Edge {
        static constexpr std::size_t stored_size = 48;

        VertexId from;
        VertexId to;
        Cost forward;  ///< Infinite if closed.
        Cost backward;
        std::int64_t source_id = 0;
        std::uint32_t first_point = 0;
        std::uint32_t last_point = 0;
        /// The size of its strongly connected component, capped at `min_component`.
        std::uint32_t component_size = 0;
        Snapping snapping = Snapping::normal;  ///< Zero in files from before this field.
        std::array<std::uint8_t, 3> unused{};
    };

    /// A point of an edge's shape.
    struct ShapePoint {
        static constexpr std::size_t stored_size = 24;

        Point point;
        double fraction = 0;
    };

    /// The piece of an edge from one shape point to the next. It repeats them as vectors, so that
    /// snapping reads only one array.
    struct Segment {
        static constexpr std::size_t stored_size = 56;

        Vector start;
        Vector end;
        EdgeId edge;
        std::uint32_t first_point = 0;
    };

    struct Arc {
        static constexpr std::size_t stored_size = 16;

        Cost cost;
        VertexId head;
        EdgeId edge;
    };

    /// Takes what NetworkBuilder made.
    explicit RoadNetwork(storage::Arrays arrays);

    const storage::Arrays& arrays() const { return arrays_; }
    const Header& header() const { return header_.front(); }
    Space space() const { return header().space; }
    std::uint32_t vertex_count() const { return static_cast<std::uint32_t>(arcs_[0].size()); }
    std::uint32_t edge_count() const { return static_cast<std::uint32_t>(edges_.size()); }
    const Edge& edge(EdgeId id) const { return edges_[id.value]; }
    std::span<const ShapePoint> shape_points(EdgeId id) const;

    /// In reverse, the arcs that end at the vertex, each with its tail as `head`.
    std::span<const Arc> arcs(VertexId vertex, Direction direction) const {
        return arcs_[static_cast<std::size_t>(direction)][vertex.value];
    }

    double to_units(Cost cost) const {
        return static_cast<double>(cost.ticks) / header().ticks_per_unit;
    }

    /// The mean cost of a sample of the edges, in units, for the planner.
    double mean_cost() const { return mean_cost_; }

    /// The highest finite cost that `to_units` does not put above `units`, which is not negative.
    Cost highest_cost_within(double units) const;

    /// The nearest position within `max_snap`. If others are near, it passes over the edges that
    /// their Snapping rules out, and then over those of small components.
    std::optional<Snap> snap(Point point) const;

    /// As `snap`, for the point of a query.
    /// @throws Error `off_network`
    Snap require_snap(Point point) const;

    /// The partial edges by which a search in `direction` leaves the position, towards the edge's
    /// `from` and `to`. It arrives at the position by those of the opposite direction. A position
    /// at a vertex has one partial edge of zero cost, and one that is closed.
    std::array<PartialEdge, 2> partial_edges(EdgePosition position, Direction direction) const;

    /// The cost from `from` to `to` (in reverse, back) that passes no vertex; else infinite.
    Cost cost_along_edge(EdgePosition from, EdgePosition to, Direction direction) const;

    /// Calls `visit` with every segment that comes within `radius` of the point, and some more.
    template <class Visit>
    void for_each_segment_near(Vector centre, double radius, const Visit& visit) const {
        segment_tree_.search(centre, radius * radius,
                             [&](std::uint32_t item) { visit(segments_[item]); });
    }

    /// The fractions of its edge at which the segment starts and ends.
    std::pair<double, double> extent(const Segment& segment) const {
        return {shape_points_[segment.first_point].fraction,
                shape_points_[segment.first_point + 1].fraction};
    }

    Point point_at(EdgePosition position) const;

    /// The edge's shape from one fraction to another, in that order.
    std::vector<Point> shape_between(EdgeId id, double from, double to) const;

private:
    struct EdgeFilter {
        bool obeys_snapping = false;
        std::uint32_t min_component_size = 0;
    };

    std::optional<Snap> nearest(Vector from, double radius, EdgeFilter filter) const;
    double ticks_per_length(EdgeId id) const;

    storage::Arrays arrays_;
    std::span<const Header> header_;
    std::span<const Edge> edges_;
    std::span<const ShapePoint> shape_points_;
    std::array<CsrArray<Arc>, 2> arcs_;
    std::span<const Segment> segments_;
    PackedRTree segment_tree_;
    double mean_cost_ = 0;
};

}  // namespace vicinity::index

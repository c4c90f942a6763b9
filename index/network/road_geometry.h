#pragma once

#include <optional>

#include "core/spatial/shape.h"
#include "index/network/network_data.h"

namespace vicinity::index {

/// Where a network's roads lie: its edges with their names and shapes, and the tree that snaps
/// points to them. Immutable, and shared by all threads and by all versions of the network.
class RoadGeometry {
public:
    /// The piece of an edge from one shape point to the next. It repeats them as vectors, so that
    /// snapping reads only one array.
    struct Segment {
        Vector start;
        Vector end;
        EdgeId edge;
        std::uint32_t first_point = 0;
    };

    /// In metres: how exactly the place is found where a road crosses a polygon's curved edge.
    static constexpr double crossing_precision = 1e-5;

    /// If the network's `segment_order` is empty, no point snaps to it.
    explicit RoadGeometry(NetworkData network);
    RoadGeometry(const RoadGeometry&) = delete;
    RoadGeometry& operator=(const RoadGeometry&) = delete;

    const NetworkSettings& settings() const { return network_.settings; }
    Space space() const { return settings().space; }
    bool ends_meet() const { return network_.ends_meet; }

    /// The scale of the edges' loaded costs.
    double ticks_per_unit() const { return network_.ticks_per_unit; }

    std::uint32_t vertex_count() const { return network_.vertex_count; }
    std::uint32_t edge_count() const { return static_cast<std::uint32_t>(network_.edges.size()); }
    std::span<const Edge> edges() const { return network_.edges; }
    const Edge& edge(EdgeId id) const { return network_.edges[id.value]; }
    VertexId tail(DirectedEdge way) const { return network_.tail(way); }
    VertexId head(DirectedEdge way) const { return network_.head(way); }
    Cost loaded_cost(DirectedEdge way) const { return edge(way.edge()).cost(way.is_backward()); }
    double length(EdgeId id) const { return lengths_[id.value]; }

    bool is_in_small_component(EdgeId id) const {
        return edge(id).component_size < settings().min_component;
    }

    /// An edge's `name` or `road_class`; empty if it has none.
    const std::string& text(std::uint32_t number) const { return network_.texts[number]; }
    std::span<const std::string> texts() const { return network_.texts; }

    std::span<const Point> shape(EdgeId id) const {
        return std::span(network_.points)
            .subspan(edge(id).first_point, edge(id).last_point - edge(id).first_point + 1);
    }

    /// The position on the edge of each point of its shape.
    std::span<const double> shape_fractions(EdgeId id) const {
        return std::span(fractions_).subspan(edge(id).first_point, shape(id).size());
    }

    /// The vertex that the position is at, or else the `from` vertex of its edge.
    VertexId vertex_beside(EdgePosition position) const {
        return edge(position.edge).tail(position.fraction == 1);
    }

    /// The nearest position within `max_snap`. If others are near, it passes over the edges that
    /// their Snapping rules out, and then over those of small components.
    std::optional<Snap> snap(Point point) const;

    /// The same from a shape's outline. It always passes over a motorway, which no shape is on.
    std::optional<Snap> snap(const Shape& shape) const;

    /// As `snap`, for the point of a query.
    /// @throws Error `off_network`
    Snap require_snap(Point point) const;

    /// Calls `visit` with every segment that comes within `radius` of the point, and some more.
    template <class Visit>
    void for_each_segment_near(Vector centre, double radius, const Visit& visit) const {
        segment_tree_.search(centre, radius * radius,
                             [&](std::uint32_t item) { visit(segments_[item]); });
    }

    /// Calls `visit` with every segment whose boxes `should_enter` all accepts, and some more.
    void for_each_segment(const auto& should_enter, const auto& visit) const {
        segment_tree_.for_each(should_enter, [&](std::uint32_t item) { visit(segments_[item]); });
    }

    /// The position of a point that lies on the segment. Within `tolerance` of an end, it is there.
    EdgePosition position_on(const Segment& segment, Vector point, double tolerance) const;

    /// The fractions of its edge at which the segment starts and ends.
    std::pair<double, double> extent(const Segment& segment) const {
        return {fractions_[segment.first_point], fractions_[segment.first_point + 1]};
    }

    Point point_at(EdgePosition position) const;

    /// The edge's shape from one fraction to another, in that order.
    std::vector<Point> shape_between(EdgeId id, double from, double to) const;

private:
    struct EdgeFilter {
        bool admits(const Edge& edge, double snap_distance) const;

        bool obeys_snapping = false;
        double close = 0;  // How near a motorway must be to take a snap.
        std::uint32_t min_component_size = 0;
    };

    void measure_edges();
    std::optional<Snap> nearest(Vector from, double radius, EdgeFilter filter) const;
    std::optional<Snap> nearest(const Shape& from, double radius, EdgeFilter filter) const;
    template <class From>
    std::optional<Snap> snap_from(const From& from, double close) const;
    double ticks_per_length(EdgeId id) const;

    NetworkData network_;
    std::vector<double> lengths_;    // By edge.
    std::vector<double> fractions_;  // For each shape point, its position on its edge.
    std::vector<Segment> segments_;
    std::vector<BoundingBox> boxes_;
    PackedRTree segment_tree_;
};

}  // namespace vicinity::index

#pragma once

#include <unordered_map>
#include <vector>

#include "core/base/cancellation.h"
#include "core/types/edge.h"
#include "index/network/road_network.h"

namespace vicinity::index {

struct NetworkOptions {
    Space space = Space::sphere;
    Unit unit = Unit::none;
    double max_snap = infinity;  ///< Inclusive.
    std::uint32_t min_component = 0;
};

/// Collects edges, then makes a RoadNetwork's arrays. Edges of one shape between the same two
/// vertices become one, with the lower cost in each direction.
class NetworkBuilder {
public:
    /// An edge that is closed both ways is ignored.
    void add(const InputEdge& edge);

    storage::Arrays finish(const NetworkOptions& options, Cancellation& cancellation) &&;

private:
    struct PendingEdge {
        std::uint32_t from, to;
        std::uint32_t first_point, end_point;
        double forward, backward;  // Infinite if closed.
        std::int64_t id;
        Snapping snapping;
    };
    using Key = std::pair<std::uint64_t, std::uint64_t>;
    struct KeyHash {
        std::size_t operator()(Key key) const {
            return key.first + key.second * 0x9E3779B97F4A7C15ULL;
        }
    };

    std::uint32_t vertex_at(Point point, std::optional<std::int64_t> name);
    std::span<Point> shape(const PendingEdge& pending);
    void renumber_vertices();
    void merge_coinciding();
    double choose_scale(const NetworkOptions& options) const;

    std::unordered_map<Key, std::uint32_t, KeyHash> numbers_;
    std::vector<Point> vertices_;
    std::vector<Point> points_;
    std::vector<PendingEdge> pending_edges_;
    // False if edges that share a vertex id end at different points. A path can then jump at no
    // cost, so straight lines give no lower bound.
    bool ends_meet_ = true;
};

}  // namespace vicinity::index

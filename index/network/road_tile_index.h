#pragma once

#include "core/base/cancellation.h"
#include "index/network/road_network.h"

namespace vicinity::index {

/// Web Mercator, from (0, 0) in the north-west to (1, 1).
Point to_mercator(Point point);

/// A network's edges, indexed by location and by the lowest zoom at which a map shows them.
/// Immutable.
///
/// Not every network has road classes, so an edge's importance is its reach (Gutman, "Reach-Based
/// Routing: A New Approach to Shortest Path Algorithms Optimized for Road Networks"): over the
/// shortest paths through the edge, the maximum of the shorter of the lengths before and after it.
/// It is estimated from a sample of shortest-path trees. A motorway has a long reach, and a
/// cul-de-sac only its own length.
class RoadTileIndex {
public:
    /// From this zoom on, every edge shows.
    static constexpr int full_zoom = 15;

    struct Entry {
        static constexpr std::size_t stored_size = 8;

        EdgeId edge;
        std::int32_t zoom = 0;
    };

    /// The network must be on the sphere.
    static storage::Arrays build(const RoadNetwork& network, Cancellation& cancellation);

    explicit RoadTileIndex(storage::Arrays arrays);

    /// Calls `visit` with every edge that shows at `zoom` and meets the Mercator box, and some
    /// more.
    void for_each_in(const Box& box, int zoom, const std::function<void(Entry)>& visit) const;

private:
    storage::Arrays arrays_;
    std::span<const Entry> entries_;  // By zoom, then along a Hilbert curve.
    PackedRTree tree_;                // Its third axis is the zoom.
};

}  // namespace vicinity::index

#include "index/network/road_network.h"

#include "index/network/network_file.h"

namespace vicinity::index {

RoadNetwork::RoadNetwork(NetworkData network)
    : RoadNetwork(std::move(network.turn_graph), network) {}

RoadNetwork::RoadNetwork(const storage::Arrays& arrays) : RoadNetwork(decode_network(arrays)) {}

RoadNetwork::RoadNetwork(TurnGraph turn_graph, NetworkData& network)
    : geometry_(std::make_shared<const RoadGeometry>(std::move(network))),
      graph_(std::make_shared<const SearchGraph>(*geometry_, std::move(turn_graph))),
      metric_(*geometry_, *graph_) {
    const std::span<const Edge> edges = geometry_->edges();
    const std::size_t samples = std::min<std::size_t>(edges.size(), 256);
    for (std::size_t i = 0; i < samples; ++i) {
        const Edge& sample = edges[i * edges.size() / samples];
        mean_cost_ +=
            to_units(std::min(sample.forward, sample.backward)) / static_cast<double>(samples);
    }
}

RoadNetwork::RoadNetwork(const RoadNetwork& earlier, std::span<const CostChange> changes)
    : geometry_(earlier.geometry_),
      graph_(earlier.graph_),
      metric_(earlier.metric_.with(changes)),
      mean_cost_(earlier.mean_cost_) {}

Cost RoadNetwork::highest_cost_within(double units) const {
    const double ticks = units * ticks_per_unit_;
    if (ticks >= 0x1p53) return Cost::infinite() - Cost{1};
    Cost cost{static_cast<std::int64_t>(ticks) + 2};
    while (to_units(cost) > units) --cost.ticks;
    return cost;
}

TripEnd RoadNetwork::trip_end(Point point, Snap snap) const {
    if (!charges_gaps()) return {snap.position, {}, point};
    // On a plane a point may lie any distance away. The cap keeps the sums from overflowing.
    const double ticks =
        std::min(snap.snap_distance * settings().gap_cost * ticks_per_unit_, 0x1p56);
    return {snap.position, {static_cast<std::int64_t>(std::nearbyint(ticks))}, point};
}

DirectTrip RoadNetwork::direct_trip(const TripEnd& from, const TripEnd& to) const {
    EdgePosition start = from.position;
    EdgePosition end = to.position;
    if (start.edge == end.edge) {
        end.fraction = std::max(end.fraction, std::min(start.fraction, to.until));
        start.fraction = std::max(start.fraction, std::min(end.fraction, from.until));
    }
    DirectTrip best;
    const auto consider = [&](double fraction) {
        // Rounding must not send a trip round the block because a one-way street leads away.
        const double apart = std::abs(fraction - end.fraction);
        if (apart < 1e-12 ||
            (space() == Space::sphere && apart * geometry_->length(end.edge) < 1e-6)) {
            fraction = end.fraction;
        }
        const Cost cost = cost_between(end.edge, fraction, end.fraction);
        if (cost < best.cost) best = {cost, end.edge, fraction, end.fraction};
    };
    if (start.edge == end.edge) consider(start.fraction);
    // In a plain graph, a trip from a vertex starts at its node.
    if (start.is_vertex() && !graph_->is_plain()) {
        const VertexId vertex = geometry_->vertex_beside(start);
        if (geometry_->edge(end.edge).from == vertex) consider(0);
        if (geometry_->edge(end.edge).to == vertex) consider(1);
    }
    // A way in has no point, so two of them are never the same place.
    const bool stays_put = from.point == to.point && from.gap == to.gap && from.point.x < infinity;
    if (best.cost.is_finite() && !stays_put) best.cost = best.cost + from.gap + to.gap;
    return best;
}

}  // namespace vicinity::index

#include "planner/find/reach.h"

namespace vicinity::planner {

double share_of_disc(const index::TableIndex& table, double radius) {
    if (table.size() == 0) return 1;
    const BoundingBox& box = table.tree().bounds(table.tree().height(), 0);
    std::array<double, 3> sides{};
    std::ranges::transform(box.high, box.low, sides.begin(), std::minus());
    std::ranges::sort(sides);
    const auto share_of = [radius](double side) {
        return 2 * radius < side ? 2 * radius / side : 1;
    };
    return share_of(sides[1]) * share_of(sides[2]);
}

// A road network is nearly planar, so about n * n vertices lie within n edges of a point.
double share_of_network(const index::RoadNetwork& network, double cost) {
    if (network.mean_cost() == 0) return 1;
    return std::min(1.0,
                    std::pow(cost / network.mean_cost(), 2) / network.geometry().vertex_count());
}

}  // namespace vicinity::planner

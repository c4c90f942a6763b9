// The hierarchy against Dijkstra's algorithm, on graphs that are large enough for several threads.
#include "index/hierarchy/hierarchy.h"

#include <gtest/gtest.h>

#include "index/builder/network_builder.h"
#include "index/hierarchy/pruning.h"
#include "search/routing/one_to_many.h"
#include "search/routing/shortest_paths.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

class Hierarchies : public testing::Test {
protected:
    /// A grid with holes, one-way streets and free ones, and a few edges that go anywhere. In some,
    /// all the vertices lie at two points, which tells the order nothing.
    index::RoadNetwork random_network(Dice& dice, int side) {
        index::NetworkBuilder builder;
        const bool has_places = side > 20 || !dice.one_in(4);
        const auto add = [&](int from, int to) {
            const auto place = [&](int vertex) {
                const int row = vertex / side;
                return has_places ? Point{1.0 * (vertex % side), 1.0 * row}
                                  : Point{vertex % 2 * 1.0, 0};
            };
            builder.add({.shape = {place(from), place(to)},
                         .source = from,
                         .target = to,
                         .cost = 1.0 * dice.between(0, 9),
                         .reverse_cost = dice.one_in(4) ? -1.0 : dice.between(0, 9)});
        };
        for (int vertex = 0; vertex < side * side; ++vertex) {
            if (vertex == 0 || ((vertex + 1) % side > 0 && !dice.one_in(4)))
                add(vertex, vertex + 1);
            if (!dice.one_in(4)) add(vertex, vertex + side);
            if (dice.one_in(8 * side)) add(vertex, dice.between(0, side * side));
        }
        const auto turns = dice.one_in(2) ? std::optional(TurnRules{{2, 1, 5}}) : std::nullopt;
        return index::RoadNetwork(std::move(builder).finish({Space::plane}, turns, never));
    }

    std::shared_ptr<const index::ShortcutGraph> shortcuts_of(const index::RoadNetwork& network) {
        return std::make_shared<const index::ShortcutGraph>(
            network.graph(),
            index::NodeOrder(
                index::NodeOrder::build(network.geometry(), network.graph(), parallel)),
            never);
    }

    static std::vector<index::CostChange> random_changes(Dice& dice,
                                                         const index::RoadGeometry& geometry) {
        std::map<index::DirectedEdge, std::optional<double>> costs;
        for (int count = dice.one_in(8) ? 200 : dice.between(1, 6); count > 0; --count) {
            const index::DirectedEdge way{static_cast<std::uint32_t>(
                dice.between(0, 2 * static_cast<int>(geometry.edge_count()) - 1))};
            if (!geometry.loaded_cost(way).is_finite()) continue;
            costs[way] = dice.pick(std::array<std::optional<double>, 5>{{{}, 0, 1, 30, infinity}});
        }
        std::vector<index::CostChange> changes;
        changes.reserve(costs.size());
        for (const auto& [way, cost] : costs) changes.push_back({way, cost});
        return changes;
    }

    void expect_dijkstra(Dice& dice, const index::RoadNetwork& network,
                         const index::Hierarchy& hierarchy) {
        const int edges = static_cast<int>(network.geometry().edge_count());
        const index::TripEnd origin{
            {{static_cast<std::uint32_t>(dice.between(0, edges - 1))}, dice.between(0, 2) / 2.0}};
        const index::Direction direction = dice.pick(index::both_directions);
        search::Workspace workspace;
        search::SearchStats work;
        search::ShortestPaths paths(network, origin, direction, {workspace, never, work});
        while (paths.frontier().is_finite()) paths.settle();
        // Some node's cost, or a tick more. It is infinite if that node cannot be reached.
        const NodeId far{static_cast<std::uint32_t>(
            dice.between(0, static_cast<int>(network.node_count()) - 1))};
        const Cost horizon = std::min(paths.cost(far) + Cost{dice.between(0, 1)}, Cost::infinite());
        search::OneToMany costs(network, hierarchy, origin, direction, {workspace, never, work},
                                horizon);
        for (const Cost cap : {horizon, Cost::infinite()}) {
            for (NodeId node; node.value < network.node_count(); ++node.value) {
                ASSERT_EQ(costs.cost(node).ticks, std::min(paths.cost(node), cap).ticks)
                    << node.value;
            }
            costs.remove_horizon();
        }
        const index::CellTree& cells = hierarchy.cells();
        search::OneToMany bounds(network, hierarchy, origin, direction, {workspace, never, work},
                                 dice.one_in(2) ? horizon : Cost::infinite());
        for (NodeId node; node.value < network.node_count(); ++node.value) {
            const index::Rank rank = hierarchy.rank(node);
            for (auto cell = cells.cell_of(rank, rank); cell != cells.root();
                 cell = cells[cell].parent) {
                ASSERT_TRUE(cells[cell].first <= rank && rank < cells[cell].end) << node.value;
                const Cost bound = bounds.cost_to_cell(cell);
                ASSERT_LE(bound.ticks, paths.cost(node).ticks) << node.value;
                useful_bounds += bound > Cost{0} && bound.is_finite() ? 1 : 0;
            }
        }
    }

    static std::vector<index::ShortcutCosts> all_costs(const index::Customization& customization) {
        std::vector<index::ShortcutCosts> costs;
        for (index::Rank rank = 0; rank < customization.graph().size(); ++rank) {
            std::ranges::copy(customization.costs(rank), std::back_inserter(costs));
        }
        return costs;
    }

    std::size_t useful_bounds = 0;  // Of cells.
    ThreadPool pool;
    Cancellation never;
    Parallel parallel{pool, never};
};

TEST_F(Hierarchies, BothFormsEqualDijkstraUnderChangingCosts) {
    for (unsigned seed = 1; seed <= 60; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        auto network = std::make_unique<const index::RoadNetwork>(
            random_network(dice, seed % 15 == 0 ? 100 : dice.between(1, 16)));
        const auto shortcuts = shortcuts_of(*network);
        auto present =
            std::make_unique<const index::Customization>(shortcuts, network->metric(), parallel);
        for (int round = 0; round < 8; ++round) {
            const std::vector<index::ShortcutCosts> before = all_costs(*present);
            ASSERT_NO_FATAL_FAILURE(expect_dijkstra(dice, *network, index::Hierarchy(*present)));
            ASSERT_NO_FATAL_FAILURE(expect_dijkstra(
                dice, *network, index::Hierarchy(index::prune(*present, parallel))));

            const std::vector<index::CostChange> changes =
                random_changes(dice, network->geometry());
            network = std::make_unique<const index::RoadNetwork>(*network, changes);
            auto next = std::make_unique<const index::Customization>(
                present->with(network->metric(), changes, parallel));
            ASSERT_TRUE(all_costs(*next) == all_costs({shortcuts, network->metric(), parallel}));
            ASSERT_TRUE(all_costs(*present) == before) << "an older version has been disturbed";
            present = std::move(next);
        }
    }
    EXPECT_GT(useful_bounds, 0U);
}

/// A bad order would give right answers too, but with a square number of shortcuts.
TEST_F(Hierarchies, LongChainsAndHubsMakeFewShortcuts) {
    constexpr int side = 60;
    index::NetworkBuilder builder;
    const auto add = [&](Point from, Point to) {
        builder.add({.shape = {from, to}, .cost = 1, .reverse_cost = 1});
    };
    for (double x = 0; x < side; ++x) {
        for (double y = 0; y < side; ++y) {
            add({x, y}, {x + 1, y});
            add({x, y}, {x, y + 1});
            add({x, y}, {-1, -1});
            add({-1, -1 - x * side - y}, {-1, -2 - x * side - y});
        }
    }
    const index::RoadNetwork network(
        std::move(builder).finish({Space::plane}, std::nullopt, never));
    const auto shortcuts = shortcuts_of(network);
    EXPECT_LT(shortcuts->height(), 6 * side);
    EXPECT_LT(shortcuts->starts()->back(), 20 * network.node_count());
}

}  // namespace
}  // namespace vicinity::tests

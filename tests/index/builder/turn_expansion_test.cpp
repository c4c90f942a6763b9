// The search graph against a model that remembers the last edges of each walk, and checks them.
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "index/builder/network_builder.h"
#include "index/network/network_file.h"
#include "search/routing/shortest_paths.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

/// A step is twice an edge's number, plus one if it goes backward.
using Steps = std::vector<int>;

class RuledMap {
public:
    static constexpr int longest_restriction = 4;

    explicit RuledMap(int vertices) : vertex_count(vertices) {}

    /// Each edge has a bend of its own, so that none coincide.
    void add_edge(int from, int to, double cost, double reverse_cost, bool is_local = false) {
        edges.push_back({.id = std::ssize(edges),
                         .shape = {{1.0 * from, 0},
                                   {0.5, 1.0 + 1.0 * static_cast<double>(edges.size())},
                                   {0.7, 0.5},
                                   {1.0 * to, 0}},
                         .source = from,
                         .target = to,
                         .cost = cost,
                         .reverse_cost = reverse_cost,
                         .is_local = {is_local, is_local}});
    }

    int tail(int step) const {
        return static_cast<int>(step % 2 == 0 ? *edges[step / 2].source : *edges[step / 2].target);
    }
    int head(int step) const { return tail(step ^ 1); }
    double cost(int step) const {
        return step % 2 == 0 ? edges[step / 2].cost : edges[step / 2].reverse_cost;
    }
    bool is_local(int step) const { return edges[step / 2].is_local[0]; }

    Steps exits(int vertex) const {
        Steps steps;
        for (int step = 0; step < 2 * std::ssize(edges); ++step) {
            if (tail(step) == vertex && cost(step) >= 0) steps.push_back(step);
        }
        return steps;
    }

    /// Whether the walk's last step breaks a restriction.
    bool is_restricted(const Steps& walk) const {
        for (const auto& [path, is_mandatory] : restrictions) {
            for (std::size_t count = 2; count <= std::min(path.size(), walk.size()); ++count) {
                const auto end = std::span(walk).last(count);
                if (!std::equal(end.begin(), end.end() - 1, path.begin())) continue;
                const bool follows = end.back() == path[count - 1];
                if (is_mandatory ? !follows : follows && count == path.size()) return true;
            }
        }
        return false;
    }

    bool allows(const Steps& walk) const {
        if (!has_turns || walk.size() < 2) return true;
        const int from = walk[walk.size() - 2];
        const auto leads_on = [&](int exit) {
            return exit != (from ^ 1) && !is_restricted({from, exit}) &&
                   (is_local(from) || !is_local(exit));
        };
        return !is_restricted(walk) &&
               (walk.back() != (from ^ 1) || std::ranges::none_of(exits(head(from)), leads_on));
    }

    /// Local edges may come only before and after all the others.
    std::vector<double> model_costs(int origin) const {
        enum Phase { leaving, through, arriving };
        std::vector<double> costs(vertex_count, infinity);
        std::set<std::tuple<double, Phase, Steps>> queue{{0, leaving, {}}};
        for (std::set<std::pair<Phase, Steps>> settled; !queue.empty();) {
            const auto [so_far, phase, walk] = queue.extract(queue.begin()).value();
            if (!settled.emplace(phase, walk).second) continue;
            const int vertex = walk.empty() ? origin : head(walk.back());
            costs[vertex] = std::min(costs[vertex], so_far);
            for (const int step : exits(vertex)) {
                Steps longer = walk;
                longer.push_back(step);
                if (!allows(longer) || (phase == arriving && !is_local(step))) continue;
                if (longer.size() == longest_restriction) longer.erase(longer.begin());
                const Phase if_local = phase == leaving ? leaving : arriving;
                queue.emplace(so_far + cost(step), is_local(step) ? if_local : through, longer);
            }
        }
        return costs;
    }

    /// By way of the network's file.
    index::RoadNetwork build() const {
        index::NetworkBuilder builder;
        for (const InputEdge& edge : edges) builder.add(edge);
        TurnRules rules;
        for (const auto& [path, is_mandatory] : restrictions) {
            TurnRestriction& given =
                rules.restrictions.emplace_back(TurnRestriction{{}, is_mandatory});
            for (const int step : path) given.path.push_back({step / 2U, step % 2 == 1});
        }
        Cancellation never;
        return index::RoadNetwork(index::encode_network(std::move(builder).finish(
            {Space::plane}, has_turns ? std::optional(rules) : std::nullopt, never)));
    }

    std::vector<double> engine_costs(const index::RoadNetwork& network, int origin) const {
        const auto end_at = [&](int vertex) {
            return index::TripEnd{network.geometry().require_snap({1.0 * vertex, 0}).position};
        };
        search::Workspace workspace;
        Cancellation never;
        search::SearchStats work;
        search::ShortestPaths paths(network, end_at(origin), index::Direction::forward,
                                    {workspace, never, work});
        while (paths.frontier().is_finite()) paths.settle();
        std::vector<double> costs;
        for (int vertex = 0; vertex < vertex_count; ++vertex) {
            const Cost found = paths.cost(end_at(vertex));
            costs.push_back(found.is_finite() ? network.to_units(found) : infinity);
        }
        return costs;
    }

    void expect_the_model() const {
        const index::RoadNetwork network = build();
        for (int origin = 0; origin < vertex_count; ++origin) {
            ASSERT_EQ(engine_costs(network, origin), model_costs(origin)) << "from " << origin;
        }
    }

    int vertex_count;
    bool has_turns = true;
    std::vector<InputEdge> edges;
    std::vector<std::pair<Steps, bool>> restrictions;
};

TEST(TurnExpansion, OverlappingRestrictionsEqualTheModel) {
    for (unsigned seed = 1; seed <= 300; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        RuledMap map(dice.between(1, 7));
        // There are loops and parallel edges among these.
        for (int i = 0; i < 2 * map.vertex_count; ++i) {
            map.add_edge(i % map.vertex_count, dice.between(0, map.vertex_count - 1),
                         dice.between(0, 5), dice.one_in(3) ? -1 : dice.between(0, 5));
        }
        for (int count = dice.between(0, 8 * map.vertex_count); count > 0; --count) {
            Steps path{dice.pick(map.exits(dice.between(0, map.vertex_count - 1)))};
            for (int length = dice.between(2, RuledMap::longest_restriction); length > 1;
                 --length) {
                path.push_back(dice.pick(map.exits(map.head(path.back()))));
            }
            map.restrictions.emplace_back(path, dice.one_in(6));
        }
        ASSERT_NO_FATAL_FAILURE(map.expect_the_model());
    }
}

TEST(TurnExpansion, LocalEdgesAreUsedOnlyAtTheEndsOfATrip) {
    for (unsigned seed = 1; seed <= 200; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        // The open roads are a ring or a line, and the other vertices lie among local ones.
        const int open_count = dice.between(3, 6);
        RuledMap map(open_count + dice.between(0, 4));
        map.has_turns = dice.one_in(2);
        for (int i = dice.between(0, 1); i < open_count; ++i) {
            map.add_edge(i, (i + open_count - 1) % open_count, dice.between(1, 9),
                         dice.between(1, 9));
        }
        for (int i = dice.between(0, open_count); i < map.vertex_count; ++i) {
            for (int count = dice.between(1, 2); count > 0; --count) {
                map.add_edge(i, dice.between(0, i), 1, dice.one_in(3) ? -1 : 1, true);
            }
        }
        ASSERT_NO_FATAL_FAILURE(map.expect_the_model());
    }
}

TEST(TurnExpansion, LocalEdgesCutNothingOff) {
    for (unsigned seed = 1; seed <= 5000; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        RuledMap map(dice.between(2, 14));
        map.has_turns = dice.one_in(2);
        for (int i = 1; i < map.vertex_count; ++i) {
            for (int count = dice.one_in(3) ? 2 : 1; count > 0; --count) {
                map.add_edge(i, dice.between(0, i - 1), 1, 1, dice.one_in(2));
            }
        }
        const index::RoadNetwork network = map.build();
        for (int origin = 0; origin < map.vertex_count; ++origin) {
            ASSERT_LT(std::ranges::max(map.engine_costs(network, origin)), infinity) << origin;
        }
    }
}

}  // namespace
}  // namespace vicinity::tests

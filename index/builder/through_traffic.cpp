// A local edge is closed to through traffic, as a parking aisle is. It is not enough to allow such
// edges only at the ends of a trip, because an open street may lie behind them, and local ones
// behind that.
//
// So nodes get depths. The core is the largest strongly connected component of the open nodes. A
// node's depth out is the least number of changes between open and local on a way from it to the
// core, and its depth in is the same from the core to it. Where the core gives no depth, as on an
// island, the largest remaining component is another core.
//
// A trip has two phases, and a node has a copy for each that can reach it. While the trip is
// leaving, the depth out never rises. The first move that raises it starts the arriving phase, in
// which the depth in never falls.
//
// Invariant: whatever can reach the first core, and be reached from it, is still connected, by a
// way to the core and then one from it. And a trip that goes from a core onto a local edge cannot
// come back, since that would lower the depth in.
#include "index/builder/through_traffic.h"

#include <deque>

#include "index/builder/components.h"

namespace vicinity::index {
namespace {

using Numbers = std::vector<std::uint32_t>;

constexpr std::uint32_t no_number = ~0U;

class ThroughTraffic {
public:
    ThroughTraffic(const TurnGraph& graph, std::span<const std::optional<DirectedEdge>> arrivals,
                   std::vector<bool> is_local, Cancellation& cancellation)
        : graph_(graph),
          arrivals_(arrivals),
          is_local_(std::move(is_local)),
          cancellation_(cancellation),
          components_(strong_components(neighbors(
              Direction::forward, [this](std::uint32_t node) { return !is_local_[node]; }))),
          component_of_(size()) {
        for (std::uint32_t component = 0; component < components_.size(); ++component) {
            for (const std::uint32_t node : components_[component]) component_of_[node] = component;
        }
        depths_in_ = depths(Direction::forward);
        depths_out_ = depths(Direction::reverse);
    }

    TurnGraph copy_nodes() const {
        const std::vector<bool> has_copy = arriving_nodes();
        // Each node becomes its leaving copy, and its arriving copy comes next.
        Numbers numbers(size() + 1);
        for (std::uint32_t node = 0; node < size(); ++node) {
            numbers[node + 1] = checked_count(numbers[node] + (has_copy[node] ? 2 : 1));
        }
        TurnGraph copied;
        for (const std::uint32_t node : graph_.first_nodes) {
            copied.first_nodes.push_back(numbers[node]);
        }
        for (const NodeId node : graph_.entry_nodes) {
            copied.entry_nodes.push_back({numbers[node.value]});
        }
        for (std::uint32_t node = 0; node < size(); ++node) {
            cancellation_.poll();
            for (TurnGraph::Turn turn : graph_.turns[node]) {
                const std::uint32_t head = turn.head.value;
                turn.head = {numbers[head] + (starts_arriving(node, head) ? 1 : 0)};
                copied.turns.elements.push_back(turn);
            }
            copied.turns.end_list();
            if (!has_copy[node]) continue;
            for (TurnGraph::Turn turn : graph_.turns[node]) {
                if (!goes_on_arriving(node, turn.head.value)) continue;
                turn.head = {numbers[turn.head.value] + 1};
                copied.turns.elements.push_back(turn);
            }
            copied.turns.end_list();
        }
        return copied;
    }

private:
    std::uint32_t size() const { return graph_.turns.size(); }

    bool starts_arriving(std::uint32_t from, std::uint32_t to) const {
        return depths_out_[to] > depths_out_[from];
    }
    bool goes_on_arriving(std::uint32_t from, std::uint32_t to) const {
        return depths_in_[to] >= depths_in_[from];
    }

    /// Each node's successors or, in reverse, predecessors, among the nodes that `includes` takes.
    Lists<std::uint32_t> neighbors(Direction direction, const auto& includes) const {
        return Lists<std::uint32_t>::build(size(), [&](const auto& add) {
            for (std::uint32_t node = 0; node < size(); ++node) {
                for (const TurnGraph::Turn& turn : graph_.turns[node]) {
                    if (!includes(node) || !includes(turn.head.value)) continue;
                    if (direction == Direction::forward) add(node, turn.head.value);
                    if (direction == Direction::reverse) add(turn.head.value, node);
                }
            }
        });
    }

    /// The component's nodes, with those of the components that run along the same edges the other
    /// way. Without U-turns, the two ways round a block are not connected, but they are one core.
    std::deque<std::uint32_t> core_around(std::uint32_t component, Numbers& depths) const {
        std::deque<std::uint32_t> core;
        const auto take = [&](std::uint32_t one) {
            for (const std::uint32_t node : components_[one]) {
                depths[node] = 0;
                core.push_back(node);
            }
        };
        take(component);
        for (std::size_t next = 0; next < core.size();) {  // It grows meanwhile.
            const std::optional<DirectedEdge> way = arrivals_[core[next++]];
            if (!way) continue;
            const std::uint32_t twin = graph_.entry_nodes[way->reversed().value].value;
            if (depths[twin] == no_number && arrivals_[twin] == way->reversed() &&
                components_[component_of_[twin]].size() > 1) {
                take(component_of_[twin]);
            }
        }
        return core;
    }

    /// The depths in or, in reverse, out. It is a breadth-first search with weights of 0 and 1.
    Numbers depths(Direction direction) const {
        const Lists<std::uint32_t> next = neighbors(direction, [](std::uint32_t) { return true; });
        // Both searches must choose the same cores. Only of single nodes, as along a one-way road,
        // does each first take those from which it reaches the others.
        const auto size_of = [this](std::uint32_t one) { return components_[one].size(); };
        Numbers order(components_.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, std::greater(), size_of);
        if (direction == Direction::forward) {
            std::reverse(std::ranges::find(order, 1U, size_of), order.end());
        }
        Numbers depths(size(), no_number);
        for (const std::uint32_t component : order) {
            const std::uint32_t first = components_[component].front();
            if (is_local_[first] || depths[first] != no_number) continue;
            for (auto queue = core_around(component, depths); !queue.empty();) {
                cancellation_.poll();
                const std::uint32_t node = queue.front();
                queue.pop_front();
                // Depths on open nodes are even, and those on local ones odd. So the first to be
                // found from one core is the least.
                for (const std::uint32_t other : next[node]) {
                    if (depths[other] != no_number) continue;
                    const bool changes = is_local_[other] != is_local_[node];
                    depths[other] = depths[node] + (changes ? 1 : 0);
                    changes ? queue.push_back(other) : queue.push_front(other);
                }
            }
        }
        return depths;
    }

    std::vector<bool> arriving_nodes() const {
        std::vector<bool> is_reached(size());
        Numbers pending;
        const auto follow = [&](std::uint32_t node, const auto& allows) {
            for (const TurnGraph::Turn& turn : graph_.turns[node]) {
                if (is_reached[turn.head.value] || !(this->*allows)(node, turn.head.value))
                    continue;
                is_reached[turn.head.value] = true;
                pending.push_back(turn.head.value);
            }
        };
        for (std::uint32_t node = 0; node < size(); ++node) {
            follow(node, &ThroughTraffic::starts_arriving);
        }
        while (!pending.empty()) {
            const std::uint32_t node = pending.back();
            pending.pop_back();
            follow(node, &ThroughTraffic::goes_on_arriving);
        }
        return is_reached;
    }

    const TurnGraph& graph_;
    std::span<const std::optional<DirectedEdge>> arrivals_;
    std::vector<bool> is_local_;  // By node.
    Cancellation& cancellation_;
    Lists<std::uint32_t> components_;  // Each local node is one by itself.
    Numbers component_of_;
    Numbers depths_in_;
    Numbers depths_out_;
};

}  // namespace

TurnGraph bar_through_traffic(ExpandedGraph expanded, const std::vector<bool>& is_local,
                              Cancellation& cancellation) {
    auto [graph, arrivals] = std::move(expanded);
    std::vector<bool> is_local_node;
    is_local_node.reserve(arrivals.size());
    for (const auto& way : arrivals) is_local_node.push_back(way && is_local[way->value]);
    if (std::count(is_local_node.begin(), is_local_node.end(), true) == 0) return std::move(graph);
    return ThroughTraffic(graph, arrivals, std::move(is_local_node), cancellation).copy_nodes();
}

}  // namespace vicinity::index

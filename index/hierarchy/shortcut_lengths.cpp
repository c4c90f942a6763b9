// A second customization, which breaks the ties of the first. A shortcut's length is the least over
// those of its arcs and its lower triangles that give its cost.
//
// Invariant: when a rank is taken, the shortcuts of all its descendants have their lengths.
#include "index/hierarchy/shortcut_lengths.h"

#include "index/network/trip.h"

namespace vicinity::index {
namespace {

/// Above any path's length, and low enough that two add up without overflow.
constexpr std::int64_t unknown_length = Cost::infinite().ticks;

void shorten(std::int64_t& length, Cost cost, Trip candidate) {
    if (candidate.cost == cost) length = std::min(length, candidate.length);
}

}  // namespace

ShortcutLengths::ShortcutLengths(const Customization& customization, const RoadNetwork& network,
                                 Parallel parallel)
    : starts_(customization.graph().starts()),
      lengths_(starts_->back(), {unknown_length, unknown_length}) {
    const ShortcutGraph& graph = customization.graph();
    const EdgeLengths edges(network.geometry());
    // `positions` is scratch space: a shortcut's place in the rank's list, by its higher end's
    // depth.
    const auto measure = [&](Rank rank, std::vector<std::uint32_t>& positions) {
        for (std::uint32_t i = 0; const Rank other : graph.higher(rank)) {
            positions[graph.depth(other)] = i++;
        }
        const auto offer = [&](Rank higher, Trip up, Trip down) {
            const std::uint32_t position = positions[graph.depth(higher)];
            const ShortcutCosts costs = customization.costs(rank)[position];
            Lengths& own = lengths_[(*starts_)[rank] + position];
            shorten(own.up, costs.up, up);
            shorten(own.down, costs.down, down);
        };
        for (const Direction direction : both_directions) {
            network.for_each_arc(graph.node(rank), direction, [&](const RoadNetwork::Arc& arc) {
                const Rank other = graph.ranks()[arc.head.value];
                if (other <= rank) return;
                const Trip trip{arc.cost, edges.of(arc.edge.edge())};
                const bool is_up = direction == Direction::forward;
                offer(other, is_up ? trip : Trip(), is_up ? Trip() : trip);
            });
        }
        for (const auto [lower, first] : graph.lower(rank)) {
            const std::span<const ShortcutCosts> costs = customization.costs(lower);
            const auto up = [&, lengths = of(lower)](std::size_t i) {
                return Trip{costs[i].up, lengths[i].up};
            };
            const auto down = [&, lengths = of(lower)](std::size_t i) {
                return Trip{costs[i].down, lengths[i].down};
            };
            for (std::size_t i = first + 1; i < costs.size(); ++i) {
                offer(graph.higher(lower)[i], down(first) + up(i), down(i) + up(first));
            }
        }
    };
    for (const std::vector<ShortcutGraph::Task>& tasks : graph.waves()) {
        parallel.for_each(tasks.size(), [&](std::size_t task) {
            std::vector<std::uint32_t> positions(graph.height());
            for (Rank rank = tasks[task].first; rank < tasks[task].end; ++rank) {
                measure(rank, positions);
            }
        });
    }
}

}  // namespace vicinity::index

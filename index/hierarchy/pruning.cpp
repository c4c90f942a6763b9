// Perfect customization (Dibbelt, Strasser and Wagner, "Customizable Contraction Hierarchies").
//
// Invariant: ranks are taken from the highest down, and the shortcuts among those that are done
// have the true distances between their ends. A shortest path from the next rank to a higher one
// starts with one of its shortcuts, at the cost that this already has, and goes on between two
// ranks that are done. So one pass over the pairs of its shortcuts makes those true as well.
//
// A shortcut whose cost is lowered by that was on no shortest path, and is dropped.
#include "index/hierarchy/pruning.h"

#include "index/common/csr_array.h"
#include "index/hierarchy/hierarchy.h"

namespace vicinity::index {
namespace {

/// Whether a shortcut is kept, by Direction.
using Kept = std::array<bool, 2>;

void make_true(const ShortcutGraph& graph, Rank rank, PagedLists<ShortcutCosts>& costs) {
    const std::span<const Rank> ranks = graph.higher(rank);
    const std::span<ShortcutCosts> list = costs.edit(rank);
    for (std::size_t i = 0; i < ranks.size(); ++i) {
        const std::span<const Rank> others = graph.higher(ranks[i]);
        const std::span<const ShortcutCosts> between = costs[ranks[i]];
        const bool are_aligned = others.size() == ranks.size() - i - 1;
        const ShortcutCosts first = list[i];
        ShortcutCosts best = first;
        for (std::size_t j = i + 1, position = 0; j < ranks.size(); ++j, ++position) {
            if (!are_aligned && others[position] != ranks[j]) {
                position = std::lower_bound(others.begin() + static_cast<std::ptrdiff_t>(position),
                                            others.end(), ranks[j]) -
                           others.begin();
            }
            const ShortcutCosts across = between[position];
            const ShortcutCosts second = list[j];
            best = {std::min(best.up, second.up + across.down),
                    std::min(best.down, across.up + second.down)};
            list[j] = {std::min(second.up, first.up + across.up),
                       std::min(second.down, across.down + first.down)};
        }
        list[i] = best;
    }
}

}  // namespace

storage::Arrays prune(Customization customization, Parallel parallel) {
    const Cancellation::Stage stage(parallel.cancellation, "pruning the shortcuts");
    const ShortcutGraph& graph = customization.graph();
    const std::vector<std::uint32_t>& starts = *graph.starts();
    PagedLists<ShortcutCosts> costs = customization.take_costs();
    costs.own_all();
    std::vector<Kept> kept(starts.back());
    for (auto tasks = graph.waves().rbegin(); tasks != graph.waves().rend(); ++tasks) {
        parallel.for_each(tasks->size(), [&](std::size_t task) {
            std::vector<ShortcutCosts> before;
            for (Rank rank = (*tasks)[task].end; rank-- > (*tasks)[task].first;) {
                before.assign(costs[rank].begin(), costs[rank].end());
                make_true(graph, rank, costs);
                for (std::size_t i = 0; const ShortcutCosts after : costs[rank]) {
                    kept[starts[rank] + i] = {
                        after.up == before[i].up && after.up.is_finite(),
                        after.down == before[i].down && after.down.is_finite()};
                    ++i;
                }
            }
        });
    }

    std::array<Lists<Hierarchy::Arc>, 2> arcs;
    parallel.for_each(arcs.size(), [&](std::size_t side) {
        arcs[side].elements.reserve(
            std::ranges::count(kept, true, [side](Kept both) { return both[side]; }));
        for (Rank rank = 0; rank < graph.size(); ++rank) {
            for (std::size_t i = 0; const ShortcutCosts both : costs[rank]) {
                if (kept[starts[rank] + i][side]) {
                    arcs[side].elements.push_back(
                        {PackedCost(side == 0 ? both.up : both.down), graph.higher(rank)[i]});
                }
                ++i;
            }
            arcs[side].end_list();
        }
    });
    storage::Arrays arrays;
    arrays.add(std::vector(graph.ranks().begin(), graph.ranks().end()));
    arrays.add(std::vector(graph.parents().begin(), graph.parents().end()));
    arrays.append(CellTree::build(graph));
    for (Lists<Hierarchy::Arc>& lists : arcs)
        CsrArray<Hierarchy::Arc>::add(arrays, std::move(lists));
    return arrays;
}

}  // namespace vicinity::index

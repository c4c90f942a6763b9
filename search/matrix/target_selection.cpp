#include "search/matrix/target_selection.h"

#include "core/containers/ordered_set.h"

namespace vicinity::search {
namespace {

using index::Rank;

/// Where each selected rank is among the steps.
using StepNumbers = StampedArray<std::uint32_t>;

/// The gates are the roots of the elimination tree and, if there is a limit, the tops of its cells.
void add_gates(TargetSelection& selection, const index::Hierarchy& hierarchy,
               const StepNumbers& numbers, bool has_limit) {
    const index::CellTree& cells = hierarchy.cells();
    const auto& steps = selection.steps;
    auto& gates = selection.gates;
    std::vector<std::uint32_t> open;  // The gates above the present step.
    const auto close_down_to = [&](std::uint32_t depth, std::uint32_t step) {
        for (; !open.empty() && steps[gates[open.back()].step].depth >= depth; open.pop_back()) {
            gates[open.back()].end = step;
            gates[open.back()].next_gate = checked_count(gates.size());
        }
    };
    index::CellTree::Number after = has_limit ? cells.root() : 0;  // The cells from here are done.
    for (std::uint32_t step = 0; step < steps.size(); ++step) {
        const auto [rank, depth] = steps[step];
        close_down_to(depth, step);
        while (after > 0 && cells[after - 1].end > rank + 1) --after;
        const bool is_cell = after > 0 && cells[after - 1].end == rank + 1;
        if (!is_cell && depth > 0) continue;
        open.push_back(checked_count(gates.size()));
        gates.push_back({step});
        for (const Rank outer : is_cell ? cells.boundary(after - 1) : std::span<const Rank>()) {
            selection.boundaries.elements.push_back(steps[numbers[outer]].depth);
        }
        selection.boundaries.end_list();
    }
    close_down_to(0, checked_count(steps.size()));
}

}  // namespace

TargetSelection::TargetSelection(const MatrixEnds& ends, const index::Hierarchy& hierarchy,
                                 const index::ShortcutLengths* lengths,
                                 Cancellation& cancellation) {
    OrderedSet selected(hierarchy.size());
    std::vector<std::pair<Rank, Link>> arrivals;
    for (std::uint32_t destination = 0; destination < ends.query().destinations.size();
         ++destination) {
        cancellation.poll();
        ends.for_each_arrival(destination, [&](NodeId node, Trip trip) {
            Rank rank = hierarchy.rank(node);
            arrivals.push_back({rank, {trip, destination}});
            while (rank != index::no_rank && selected.insert(rank)) rank = hierarchy.parent(rank);
        });
    }
    selected.drain([this](Rank rank) { steps.push_back({rank}); });
    std::ranges::reverse(steps);

    StepNumbers numbers;
    numbers.reset(hierarchy.size());
    for (std::uint32_t number = 0; Step & step : steps) {
        cancellation.poll();
        numbers.set(step.rank, number++);
        const Rank parent = hierarchy.parent(step.rank);
        step.depth = parent == index::no_rank ? 0 : steps[numbers[parent]].depth + 1;
        height = std::max(height, step.depth + 1);
        for_each_upward_trip(
            hierarchy, lengths, step.rank, index::Direction::reverse, [&](Rank higher, Trip trip) {
                if (trip.cost > ends.limit()) return;
                arcs.elements.push_back({PackedCost(trip.cost), steps[numbers[higher]].depth});
                if (lengths != nullptr) arc_lengths.push_back(trip.length);
            });
        arcs.end_list();
    }
    links = Lists<Link>::build(steps.size(), [&](const auto& add) {
        for (const auto& [rank, link] : arrivals) add(numbers[rank], link);
    });
    add_gates(*this, hierarchy, numbers, ends.query().within < infinity);
}

}  // namespace vicinity::search

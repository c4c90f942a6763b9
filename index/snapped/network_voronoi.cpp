// Builds a network Voronoi diagram, after VDkNN in Ji Zhang, "Context-Based File Systems and
// Spatial Query Applications". That assumes two-way roads; here a diagram serves one direction of
// search.
//
// One multi-source search assigns the cells. Then Dijkstra's algorithm runs once from each entry,
// confined to its cell, and so ends after settling each of the cell's nodes at most once.
#include "index/snapped/network_voronoi.h"

#include "core/base/assert.h"
#include "core/containers/min_heap.h"
#include "core/containers/stamped_array.h"
#include "index/common/validate.h"
#include "index/snapped/nearest_labels.h"

namespace vicinity::index {
namespace {

/// A cell's steps cost (entries x nodes) settled nodes to compute, and a cell above this
/// limit gets none. A free choice, which trades build time against searching large cells arc by
/// arc.
constexpr std::size_t max_work_for_a_cell = 4'000'000;

using Step = NetworkVoronoi::Step;

class StepFinder {
public:
    StepFinder(const SnappedRows& rows, std::span<const Slot> generators,
               const std::vector<std::uint32_t>& cells, Direction direction)
        : rows_(rows),
          network_(rows.network()),
          generators_(generators, rows.table().base().size()),
          cells_(cells),
          direction_(direction) {}

    void add_steps_from(NodeId entry, std::vector<Step>& steps, Cancellation& cancellation) {
        found_.clear();
        costs_.reset(network_.node_count());
        costs_.set(entry.value, {0});
        queue_.push({{0}, entry});
        while (!queue_.empty()) {
            cancellation.poll();
            const auto [cost, node] = queue_.pop();
            if (cost > costs_[node.value]) continue;
            VICINITY_ASSERT(cells_[node.value] == cells_[entry.value]);
            add_rows_beside(node, cost);
            network_.for_each_arc(node, direction_, [&, here = cost](const RoadNetwork::Arc& arc) {
                if (cells_[arc.head.value] != cells_[entry.value]) {
                    found_.push_back({here + arc.cost, arc.head.value});
                } else if (costs_.lower(arc.head.value, here + arc.cost)) {
                    queue_.push({here + arc.cost, arc.head});
                }
            });
        }
        // Keep the cheapest step to each target.
        std::ranges::sort(found_, {},
                          [](const Step& step) { return std::pair(step.target, step.cost); });
        std::ranges::unique_copy(found_, std::back_inserter(steps), {}, &Step::target);
    }

private:
    struct ReachedNode {
        Cost key;
        NodeId node;
    };

    void add_rows_beside(NodeId node, Cost cost) {
        rows_.for_each_end_beside(
            network_.graph().vertex(node),
            [this](Slot slot) {
                return !rows_.table().in_delta(slot) && generators_.contains(slot);
            },
            [&](Slot slot, const TripEnd& end) {
                network_.for_each_link(end, opposite(direction_), [&](const Link& link) {
                    if (link.node != node) return;
                    found_.push_back({cost + link.cost, slot | NetworkVoronoi::row_flag});
                });
            });
    }

    const SnappedRows& rows_;
    const RoadNetwork& network_;
    SlotSet generators_;
    const std::vector<std::uint32_t>& cells_;
    Direction direction_;
    StampedArray<Cost> costs_;
    MinHeap<ReachedNode> queue_;
    std::vector<Step> found_;
};

}  // namespace

storage::Arrays NetworkVoronoi::build(const SnappedRows& rows, std::span<const Slot> generators,
                                      Direction direction, Cancellation& cancellation) {
    const RoadNetwork& network = rows.network();
    VICINITY_ASSERT(std::ranges::is_sorted(generators));
    const NearestLabels nearest(rows, generators, 1, direction, cancellation);
    std::vector<std::uint32_t> cells(network.node_count(), unmapped);
    for (std::uint32_t node = 0; node < cells.size(); ++node) {
        for (const NearestLabels::Label& label : nearest.labels({node})) {
            cells[node] = label.slot;
        }
    }
    const auto is_entry = [&](std::uint32_t node) {
        return cells[node] != unmapped &&
               std::ranges::any_of(
                   network.metric().arcs({node}, opposite(direction)),
                   [&](const auto& arc) { return cells[arc.head.value] != cells[node]; });
    };
    // For each cell, its numbers of nodes and of entries.
    std::vector<std::array<std::size_t, 2>> sizes(rows.table().base().size());
    for (std::uint32_t node = 0; node < cells.size(); ++node) {
        if (cells[node] != unmapped) ++sizes[cells[node]][0];
        if (is_entry(node)) ++sizes[cells[node]][1];
    }
    for (std::uint32_t& cell : cells) {
        if (cell != unmapped && sizes[cell][0] * sizes[cell][1] > max_work_for_a_cell) {
            cell = unmapped;
        }
    }

    StepFinder finder(rows, generators, cells, direction);
    std::vector<std::uint32_t> starts{0};
    std::vector<Step> steps;
    for (std::uint32_t node = 0; node < cells.size(); ++node) {
        if (is_entry(node)) finder.add_steps_from({node}, steps, cancellation);
        starts.push_back(checked_count(steps.size()));
    }
    storage::Arrays arrays;
    arrays.add(cells);
    arrays.add(std::move(starts));
    arrays.add(std::move(steps));
    add_revision(arrays, word_rules_revision);  // Keywords choose the generators.
    return arrays;
}

NetworkVoronoi::NetworkVoronoi(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    reader.read(cells_);
    read_csr_array(reader, steps_);
    require_revision(reader, word_rules_revision);
    require_valid(steps_.size() == cells_.size());
}

}  // namespace vicinity::index

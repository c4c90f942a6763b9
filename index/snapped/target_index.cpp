#include "index/snapped/target_index.h"

#include "core/containers/min_heap.h"

namespace vicinity::index {

// Nodes are finished in ascending order. Arcs only lead upward, so by a node's turn every node
// below it is finished, and all its downward arcs are waiting in the queue.
TargetIndex::TargetIndex(const SnappedRows& rows, const Hierarchy& hierarchy,
                         std::span<const Slot> slots, Direction direction)
    : blocks_(hierarchy.size() / block_size + 1) {
    struct Waiting {
        Rank key;
        Target target;
        Cost cost;
    };
    std::vector<Waiting> links;
    for (const Slot slot : slots) {
        rows.for_each_link(slot, opposite(direction), [&](const Link& link) {
            links.push_back({hierarchy.rank(link.node), slot | row_flag, link.cost});
        });
    }
    // The links stay out of the queue, which then holds only what waits for one rank's ancestors.
    std::ranges::sort(links, std::greater(), &Waiting::key);
    MinHeap<Waiting> queue;
    for (std::vector<DownArc> arcs; !links.empty() || !queue.empty(); arcs.clear()) {
        const Rank rank = std::min(links.empty() ? no_rank : links.back().key,
                                   queue.empty() ? no_rank : queue.top().key);
        for (; !links.empty() && links.back().key == rank; links.pop_back()) {
            arcs.emplace_back(links.back().cost, links.back().target);
        }
        for (; !queue.empty() && queue.top().key == rank; queue.pop()) {
            arcs.emplace_back(queue.top().cost, queue.top().target);
        }
        const DownArc down = add_node(rank, arcs);
        for (const Hierarchy::Arc& arc : hierarchy.upward_arcs(rank, opposite(direction))) {
            queue.push({arc.higher, down.target(), arc.cost() + down.cost()});
        }
    }
    arcs_.shrink_to_fit();
    ways_down_.shrink_to_fit();
}

/// Returns its way down.
TargetIndex::DownArc TargetIndex::add_node(Rank rank, std::vector<DownArc>& arcs) {
    std::ranges::sort(arcs, {},
                      [](const DownArc& arc) { return std::pair(arc.target(), arc.cost()); });
    arcs.erase(std::ranges::unique(arcs, {}, &DownArc::target).begin(), arcs.end());
    std::ranges::sort(arcs, {}, &DownArc::cost);
    DownArc down = arcs.front();
    if (arcs.size() > 1) {
        down = {down.cost(), checked_count(arcs_.size())};
        arcs.back() = {arcs.back().cost(), arcs.back().target(), true};
        arcs_.insert(arcs_.end(), arcs.begin(), arcs.end());
    }
    Block& block = blocks_[rank / block_size];
    if (block.members == 0) block.first = checked_count(ways_down_.size());
    block.members |= 1U << (rank % block_size);
    return ways_down_.emplace_back(down);
}

}  // namespace vicinity::index

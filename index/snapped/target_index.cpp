#include "index/snapped/target_index.h"

#include "core/containers/min_heap.h"

namespace vicinity::index {
namespace {

/// A free choice, which trades the index's size for the length of descents.
constexpr std::size_t max_bucket_size = 32;

/// Keeps the cheapest arc to each target, and sorts those by cost.
void keep_cheapest(std::vector<TargetIndex::DownArc>& arcs) {
    using DownArc = TargetIndex::DownArc;
    std::ranges::sort(arcs, {},
                      [](const DownArc& arc) { return std::pair(arc.target(), arc.cost()); });
    arcs.erase(std::ranges::unique(arcs, {}, &DownArc::target).begin(), arcs.end());
    std::ranges::sort(arcs, {}, &DownArc::cost);
}

}  // namespace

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
    std::size_t ways_in = 0;
    for (const Slot slot : slots) {
        ways_in += rows.ways_in(slot).size();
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
        keep_cheapest(arcs);
        if (ways_in > 2 * slots.size() && arcs.size() > 1) make_bucket(arcs);
        const DownArc down = add_node(rank, arcs);
        for (const Hierarchy::Arc& arc : hierarchy.upward_arcs(rank, opposite(direction))) {
            queue.push({arc.higher, down.target(), arc.cost() + down.cost()});
        }
    }
    arcs_.shrink_to_fit();
    ways_down_.shrink_to_fit();
}

/// Replaces the arcs with ones that lead straight to rows, if each leads to a row or to a bucket,
/// and those rows are few.
void TargetIndex::make_bucket(std::vector<DownArc>& arcs) const {
    std::vector<DownArc> bucket;
    for (const DownArc& down : arcs) {
        if ((down.target() & row_flag) != 0) {
            bucket.push_back(down);
            continue;
        }
        const Cost to_list = down.cost() - arcs_[down.target()].cost();
        for (Target next = down.target();; ++next) {
            if ((arcs_[next].target() & row_flag) == 0) return;
            bucket.emplace_back(to_list + arcs_[next].cost(), arcs_[next].target());
            if (arcs_[next].is_last()) break;
        }
    }
    keep_cheapest(bucket);
    if (bucket.size() <= max_bucket_size) arcs = std::move(bucket);
}

/// The arcs must be sorted by cost. Returns the node's way down.
TargetIndex::DownArc TargetIndex::add_node(Rank rank, std::vector<DownArc>& arcs) {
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

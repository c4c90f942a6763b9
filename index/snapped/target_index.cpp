#include "index/snapped/target_index.h"

#include <bit>
#include <unordered_map>

#include "core/base/assert.h"
#include "core/containers/min_heap.h"

namespace vicinity::index {

TargetIndex::TargetIndex(const SnappedRows& rows, const Hierarchy& hierarchy,
                         std::span<const Slot> slots, Direction direction) {
    // Nodes are finished in ascending order. Arcs only lead upward, so by a node's turn every node
    // below it is finished and all its downward arcs are known. Each node is queued once. Until its
    // turn, its arcs form a linked list in `linked_arcs`. The index of the list's head is kept in
    // `heads`, and -1 ends a list.
    struct LinkedArc {
        DownArc arc;
        std::int64_t next;
    };
    struct Pending {
        Rank key;
    };
    std::vector<LinkedArc> linked_arcs;
    MinHeap<Pending> pending;
    std::unordered_map<Rank, std::int64_t> heads;  // Of the nodes that are pending.
    const auto add = [&](Rank node, DownArc arc) {
        const auto [head, is_new] = heads.try_emplace(node, -1);
        if (is_new) pending.push({node});
        linked_arcs.push_back({arc, std::exchange(head->second, std::ssize(linked_arcs))});
    };
    for (const Slot slot : slots) {
        rows.for_each_link(slot, opposite(direction), [&](const Link& link) {
            add(hierarchy.rank(link.node), {link.cost, slot | row_flag});
        });
    }
    std::vector<Entry> finished;
    while (!pending.empty()) {
        const Rank node = pending.pop().key;
        VICINITY_ASSERT(finished.empty() || finished.back().node < node);
        const Target first = checked_count(arcs_.size());
        for (std::int64_t i = heads.extract(node).mapped(); i >= 0; i = linked_arcs[i].next) {
            arcs_.push_back(linked_arcs[i].arc);
        }
        VICINITY_ASSERT(first < arcs_.size());
        std::ranges::sort(arcs_.begin() + first, arcs_.end(), {}, &DownArc::cost);
        arcs_.back().is_last = true;
        finished.push_back({node, first});
        for (const Hierarchy::Arc& arc : hierarchy.upward_arcs(node, opposite(direction))) {
            add(arc.higher, {arc.cost + arcs_[first].cost, first});
        }
    }
    arcs_.shrink_to_fit();
    table_.resize(std::bit_ceil(2 * finished.size() + 1));
    for (const Entry entry : finished) {
        std::size_t probe = first_probe(entry.node);
        while (table_[probe].first != absent) probe = (probe + 1) & (table_.size() - 1);
        table_[probe] = entry;
    }
}

}  // namespace vicinity::index

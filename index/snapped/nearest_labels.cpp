#include "index/snapped/nearest_labels.h"

#include "core/base/assert.h"
#include "core/containers/min_heap.h"

namespace vicinity::index {

NearestLabels::NearestLabels(const SnappedRows& rows, std::span<const Slot> slots,
                             std::size_t per_node, Direction direction, Cancellation& cancellation,
                             Reach reach)
    : per_node_(per_node),
      labels_(rows.network().node_count() * per_node),
      counts_(rows.network().node_count()),
      has_row_(rows.table().slot_count()) {
    struct Arrival {
        std::pair<Cost, RowId> key;
        NodeId node;
        Slot slot;
    };
    MinHeap<Arrival> queue;
    const auto has_room = [this](NodeId node, Slot slot) {
        return counts_[node.value] < per_node_ &&
               std::ranges::count(labels(node), slot, &Label::slot) == 0;
    };
    for (const Slot slot : slots) {
        has_row_[slot] = true;
        const auto start = [&](const Link& link) {
            queue.push({{link.cost, rows.table().id(slot)}, link.node, slot});
        };
        if (reach == Reach::ways_in) {
            rows.for_each_link(slot, opposite(direction), start);
        } else if (rows.snapped_point(slot).is_on_network()) {
            rows.network().for_each_link(rows.point_end(slot), opposite(direction), start);
        }
    }
    while (!queue.empty()) {
        cancellation.poll();
        const Arrival next = queue.pop();
        if (!has_room(next.node, next.slot)) continue;
        VICINITY_ASSERT(labels(next.node).empty() ||
                        std::pair(labels(next.node).back().cost,
                                  rows.table().id(labels(next.node).back().slot)) <= next.key);
        labels_[next.node.value * per_node + counts_[next.node.value]++] = {next.key.first,
                                                                            next.slot};
        rows.network().for_each_arc(
            next.node, opposite(direction), [&](const RoadNetwork::Arc& arc) {
                if (!has_room(arc.head, next.slot)) return;
                queue.push({{next.key.first + arc.cost, next.key.second}, arc.head, next.slot});
            });
    }
}

}  // namespace vicinity::index

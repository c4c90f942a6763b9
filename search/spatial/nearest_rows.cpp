#include "search/spatial/nearest_rows.h"

namespace vicinity::search {

NearestRows::NearestRows(IndexedGeometries& rows, QueryGeometry& from, Cancellation& cancellation,
                         SearchStats& work)
    : rows_(rows), from_(from), cancellation_(cancellation), work_(work) {
    if (rows.snapshot() != nullptr) queue_.push({0, static_cast<int>(tree(false).height())});
    queue_.push({0, static_cast<int>(tree(true).height()), 0, true});
}

PackedRTree NearestRows::tree(bool is_loose) const {
    return is_loose ? rows_.loose_tree().tree() : rows_.snapshot()->base().tree();
}

/// It is lowered by more than rounding can have raised it.
double NearestRows::lower_bound(const BoundingBox& box) {
    ++work_.boxes;
    const Space space = from_.geometry().space;
    const double chord = std::sqrt(from_.squared_lower_bound(box)) * (1 - 1e-9);
    return distance_of_chord(space == Space::sphere ? std::max(0.0, chord - 1e-3) : chord, space);
}

void NearestRows::add(const SpatialItem& item) {
    ++work_.rows;
    queue_.push(item.is_point ? Entry{from_.distance_to(item), measured, item.id.value}
                              : Entry{lower_bound(item.bounds), 0, item.id.value});
}

void NearestRows::open(const Entry& node) {
    const PackedRTree own = tree(node.is_loose);
    const auto level = static_cast<std::uint32_t>(node.level - 1);
    const auto first = static_cast<std::uint32_t>(node.number) * PackedRTree::fanout;
    const std::size_t items =
        node.is_loose ? rows_.loose_tree().items().size() : rows_.snapshot()->base().size();
    // A child exists if the first of the items that it would cover does.
    for (std::uint32_t child = first; child < first + PackedRTree::fanout; ++child) {
        if (std::size_t{child} << (level * PackedRTree::fanout_bits) >= items) break;
        if (level > 0) {
            queue_.push(
                {lower_bound(own.bounds(level, child)), node.level - 1, child, node.is_loose});
        } else if (node.is_loose) {
            add(rows_.loose_tree().items()[child]);
        } else if (rows_.is_live(child)) {
            add(SpatialItem::of(*rows_.snapshot(), child));
        }
    }
}

std::optional<double> NearestRows::next(std::vector<RowId>& ids) {
    while (!queue_.empty() && queue_.top().level != measured) {
        cancellation_.poll();
        const Entry entry = queue_.top();
        queue_.pop();
        if (entry.level > 0) {
            open(entry);
        } else if (const PreparedGeometry* row = rows_.geometry({entry.number})) {
            const auto distance = from_.distance_to(*row, cancellation_);
            if (distance) queue_.push({*distance, measured, entry.number});
        }
    }
    if (queue_.empty()) return std::nullopt;
    const double distance = queue_.top().key;
    for (; !queue_.empty() && queue_.top().key == distance; queue_.pop()) {
        ids.push_back({queue_.top().number});
    }
    return distance;
}

}  // namespace vicinity::search

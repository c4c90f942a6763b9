#include "search/spatial/loose_tree.h"

#include "search/spatial/query_geometry.h"

namespace vicinity::search {

SpatialItem SpatialItem::of(const index::TableSnapshot& snapshot, Slot slot) {
    SpatialItem item{snapshot.id(slot), true, snapshot.point(slot), snapshot.vector(slot)};
    if (const auto shape = snapshot.has_shapes() ? snapshot.shape(slot) : std::nullopt) {
        item.is_point = false;
        item.bounds = shape->bounds();
        item.bounds.add(item.vector);
    }
    return item;
}

void LooseTree::Builder::add(RowId id, const Geometry& geometry) {
    if (geometry.empty()) return;
    require_same_space(geometry.space, space_);
    const bool is_point = geometry.type == GeometryType::point;
    const Point point = is_point ? geometry.points.front() : geometry.bounds().centre();
    items_.push_back({id, is_point, point, to_vector(point, space_),
                      is_point ? BoundingBox() : bounding_box_of(geometry)});
}

void LooseTree::Builder::add_delta_of(const index::TableSnapshot& snapshot) {
    std::vector<RowId> added;
    added.reserve(items_.size());
    for (const SpatialItem& item : items_) added.push_back(item.id);
    std::ranges::sort(added);
    for (const RowId id : added) {
        const auto slot = snapshot.find(id);
        if (slot && !snapshot.in_delta(*slot)) overridden_.push_back(id);
    }
    for (Slot slot = snapshot.base().size(); slot < snapshot.slot_count(); ++slot) {
        if (std::ranges::binary_search(added, snapshot.id(slot))) continue;
        items_.push_back(SpatialItem::of(snapshot, slot));
    }
}

LooseTree LooseTree::Builder::finish() && {
    std::vector<Point> points;
    points.reserve(items_.size());
    for (const SpatialItem& item : items_) points.push_back(item.point);
    LooseTree tree;
    for (const std::uint32_t position : hilbert_order(points)) {
        const SpatialItem& item = tree.items_.emplace_back(items_[position]);
        tree.ids_.push_back(item.id);
        tree.has_shapes_ = tree.has_shapes_ || !item.is_point;
    }
    std::ranges::sort(tree.ids_);
    tree.overridden_ = std::move(overridden_);
    tree.nodes_ = PackedRTree::build(items_.size(), [&tree](std::size_t i, BoundingBox& bounds) {
        const SpatialItem& item = tree.items_[i];
        if (item.is_point) return bounds.add(item.vector);
        bounds.add(item.bounds);
    });
    return tree;
}

}  // namespace vicinity::search

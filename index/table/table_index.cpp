#include "index/table/table_index.h"

#include "index/common/validate.h"

namespace vicinity::index {

bool TableIndex::Builder::add(const IndexedRow& row) {
    if (row.shape && row.shape->shape().points().size() > max_vertices) {
        omitted_.push_back(row.id);
        return false;
    }
    if (space_.empty()) space_.push_back(row.space);
    require_same_space(space_.front(), row.space);
    ids_.push_back(row.id);
    points_.push_back(row.point);
    keywords_.add_row(row.terms);
    if (row.shape) {
        shapes_.resize(ids_.size());
        shapes_.back() = row.shape;
    }
    return true;
}

storage::Arrays TableIndex::Builder::finish() && {
    const std::vector<std::uint32_t> order = hilbert_order(points_);
    std::vector<RowId> ids(order.size());
    std::vector<Point> points(order.size());
    std::vector<Vector> vectors(order.size());
    std::vector<Slot> slots_by_id(order.size());
    std::vector<const PreparedShape*> shapes(shapes_.empty() ? 0 : order.size());
    for (Slot slot = 0; slot < order.size(); ++slot) {
        ids[slot] = ids_[order[slot]];
        points[slot] = points_[order[slot]];
        vectors[slot] = to_vector(points[slot], space_.front());
        slots_by_id[order[slot]] = slot;
        if (order[slot] < shapes_.size()) shapes[slot] = shapes_[order[slot]].get();
    }
    if (!std::ranges::is_sorted(ids_)) {
        std::ranges::sort(slots_by_id, {}, [&ids](Slot slot) { return ids[slot]; });
    }
    auto nodes = PackedRTree::build(order.size(), [&](std::size_t slot, BoundingBox& bounds) {
        bounds.add(vectors[slot]);
        if (!shapes.empty() && shapes[slot] != nullptr) bounds.add(shapes[slot]->shape().bounds());
    });
    std::ranges::sort(omitted_);
    storage::Arrays arrays;
    arrays.add(std::move(space_));
    arrays.add(std::move(ids));
    arrays.add(std::move(points));
    arrays.add(std::move(vectors));
    arrays.add(std::move(slots_by_id));
    arrays.add(std::move(nodes));
    std::move(keywords_).finish(order, arrays);
    ShapeArrays::build(shapes, arrays);
    arrays.add(std::move(omitted_));
    return arrays;
}

TableIndex::TableIndex(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    std::span<const BoundingBox> nodes;
    reader.read(space_);
    reader.read(ids_);
    reader.read(points_);
    reader.read(vectors_);
    reader.read(slots_by_id_);
    reader.read(nodes);
    require_valid(space_.size() == (ids_.empty() ? 0 : 1) && points_.size() == ids_.size() &&
                  vectors_.size() == ids_.size() && slots_by_id_.size() == ids_.size());
    tree_ = PackedRTree(nodes, ids_.size());
    keywords_.read(reader);
    shapes_.read(reader, ids_.size());
    reader.read(omitted_);
}

std::span<const Slot> TableIndex::slots_between(RowId first, RowId last) const {
    const auto id_of = [this](Slot slot) { return ids_[slot]; };
    const auto begin = std::ranges::lower_bound(slots_by_id_, first, {}, id_of);
    return {begin, std::ranges::upper_bound(begin, slots_by_id_.end(), last, {}, id_of)};
}

}  // namespace vicinity::index

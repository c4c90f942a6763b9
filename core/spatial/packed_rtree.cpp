#include "core/spatial/packed_rtree.h"

#include "core/containers/lists.h"

namespace vicinity {
namespace {

std::size_t parents_of(std::size_t count) {
    return std::max<std::size_t>(1, (count + PackedRTree::fanout - 1) / PackedRTree::fanout);
}

}  // namespace

void BoundingBox::add(Vector vector, double margin) {
    const std::array<double, 3> values = {vector.x, vector.y, vector.z};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        // Rounding to a float moves a value by at most 2^-24 of itself, so 2^-23 keeps the box
        // outside it. The last term does the same near zero, where floats lose precision.
        const double slack = margin + (std::abs(values[axis]) + margin) * 0x1p-23 + 1e-37;
        low[axis] = std::min(low[axis], static_cast<float>(values[axis] - slack));
        high[axis] = std::max(high[axis], static_cast<float>(values[axis] + slack));
    }
}

void BoundingBox::add(const BoundingBox& other) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
        low[axis] = std::min(low[axis], other.low[axis]);
        high[axis] = std::max(high[axis], other.high[axis]);
    }
}

std::vector<std::uint32_t> hilbert_order(std::span<const Point> points) {
    Box extent;
    for (const Point point : points) extent.add(point);
    const double side = std::max(extent.high.x - extent.low.x, extent.high.y - extent.low.y);
    extent.high = {extent.low.x + side, extent.low.y + side};
    std::vector<std::pair<std::uint64_t, std::uint32_t>> keys(checked_count(points.size()));
    for (std::uint32_t i = 0; i < keys.size(); ++i) keys[i] = {hilbert_key(points[i], extent), i};
    std::ranges::sort(keys);
    std::vector<std::uint32_t> order(keys.size());
    for (std::size_t i = 0; i < keys.size(); ++i) order[i] = keys[i].second;
    return order;
}

std::vector<BoundingBox> PackedRTree::build(
    std::size_t items, const std::function<void(std::size_t, BoundingBox&)>& cover) {
    std::vector<BoundingBox> nodes(parents_of(items));
    for (std::size_t item = 0; item < items; ++item) cover(item, nodes[item / fanout]);
    for (std::size_t first = 0; nodes.size() - first > 1;) {
        const std::size_t end = nodes.size();
        nodes.resize(end + parents_of(end - first));
        for (std::size_t i = first; i < end; ++i) nodes[end + (i - first) / fanout].add(nodes[i]);
        first = end;
    }
    return nodes;
}

PackedRTree::PackedRTree(std::span<const BoundingBox> nodes, std::size_t items)
    : nodes_(nodes), items_(items) {
    for (std::size_t count = checked_count(items); height_ == 0 || count > 1; ++height_) {
        count = parents_of(count);
        starts_[height_ + 1] = starts_[height_] + static_cast<std::uint32_t>(count);
    }
    if (starts_[height_] != nodes.size()) {
        throw Error(ErrorCode::corrupt, "an index file does not hold the arrays of its kind");
    }
}

}  // namespace vicinity

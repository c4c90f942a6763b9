#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/base/assert.h"
#include "core/types/space.h"

namespace vicinity {

/// An axis-aligned box around 3D vectors, rounded outwards to single precision. It starts empty.
struct BoundingBox {
    static constexpr std::size_t stored_size = 24;

    static constexpr float far = std::numeric_limits<float>::infinity();
    std::array<float, 3> low{far, far, far};
    std::array<float, 3> high{-far, -far, -far};

    void add(Vector vector, double margin = 0);
    void add(const BoundingBox& other);

    Vector centre() const { return (corner(low) + corner(high)) * 0.5; }
    double squared_diagonal() const { return squared_norm(corner(high) - corner(low)); }

    /// The squared distance to the box's nearest point; 0 from inside it.
    [[gnu::always_inline]] double squared_distance(Vector from) const {
        return squared_offset(0, from.x) + squared_offset(1, from.y) + squared_offset(2, from.z);
    }

    /// The squared distance between the nearest points of the two boxes.
    double squared_distance(const BoundingBox& other) const {
        double sum = 0;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const double apart = std::max(
                {0.0, double{low[axis]} - other.high[axis], double{other.low[axis]} - high[axis]});
            sum += apart * apart;
        }
        return sum;
    }

    /// What the two have in common; nothing if they do not meet.
    std::optional<BoundingBox> intersection(const BoundingBox& other) const {
        BoundingBox common;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            common.low[axis] = std::max(low[axis], other.low[axis]);
            common.high[axis] = std::min(high[axis], other.high[axis]);
            if (common.low[axis] > common.high[axis]) return std::nullopt;
        }
        return common;
    }

    /// The squared distance to the box's farthest corner.
    double max_squared_distance(Vector from) const {
        return squared_norm({std::max(from.x - low[0], high[0] - from.x),
                             std::max(from.y - low[1], high[1] - from.y),
                             std::max(from.z - low[2], high[2] - from.z)});
    }

private:
    [[gnu::always_inline]] double squared_offset(std::size_t axis, double value) const {
        const double outside =
            value - std::min<double>(std::max<double>(value, low[axis]), high[axis]);
        return outside * outside;
    }

    static Vector corner(const std::array<float, 3>& at) { return {at[0], at[1], at[2]}; }
};

/// The indexes of `points`, in the order of a Hilbert curve. Equal points keep their order.
std::vector<std::uint32_t> hilbert_order(std::span<const Point> points);

/// A Hilbert-packed R-tree (Kamel and Faloutsos, "On Packing R-trees") over items that the caller
/// has already sorted. It is a view of one flat array of boxes, stored level by level with the root
/// last, so it can be mapped from a file.
///
/// Invariants:
/// 1. Level 0 is the items themselves. Node i of level l covers 8^l items, starting at i * 8^l. So
///    no pointers are needed, and only a level's last node can be partly full.
/// 2. A node's box contains all its items. Their order affects only how tight the boxes are.
/// 3. There is exactly one root, even with no items.
///
/// A search ends because each call descends one level.
class PackedRTree {
public:
    /// A free choice, which trades the tree's height against the boxes tested at each node. It is
    /// part of the disk format, and a power of two so that a shift finds an item's node.
    static constexpr std::uint32_t fanout = 8;
    static constexpr std::uint32_t fanout_bits = 3;
    static_assert(fanout == 1U << fanout_bits);

    /// `cover(item, bounds)` widens the bounds to hold the item.
    static std::vector<BoundingBox> build(
        std::size_t items, const std::function<void(std::size_t, BoundingBox&)>& cover);

    PackedRTree() = default;

    /// @throws Error `corrupt` unless `build` gives so many nodes for so many items.
    PackedRTree(std::span<const BoundingBox> nodes, std::size_t items);

    /// The level of the root, at least 1.
    std::uint32_t height() const { return height_; }
    const BoundingBox& bounds(std::uint32_t level, std::uint32_t node) const {
        VICINITY_ASSERT(level >= 1 && level <= height() && node < width(level));
        return nodes_[starts_[level - 1] + node];
    }

    /// Calls `visit` with every item within the radius of `from`, and some more, depth first and
    /// nearer nodes first. On the sphere the radius is a chord. `visit` may lower `squared_radius`,
    /// which prunes the rest of the search.
    template <class Visit>
    void search(Vector from, const double& squared_radius, const Visit& visit) const {
        search(
            from, squared_radius, [](const BoundingBox&) { return true; }, visit);
    }

    /// As above, but it enters only the nodes whose boxes `should_enter` accepts.
    template <class Test, class Visit>
    void search(Vector from, const double& squared_radius, const Test& should_enter,
                const Visit& visit) const {
        const auto squared_distance = [from](const BoundingBox& box) {
            return box.squared_distance(from);
        };
        descend(height(), 0, squared_distance, squared_radius, should_enter, visit);
    }

    /// As the first, from anything: `squared_distance(box)` is a lower bound for a box's items.
    template <class Measure, class Visit>
    void search_by(const Measure& squared_distance, const double& squared_radius,
                   const Visit& visit) const {
        descend(
            height(), 0, squared_distance, squared_radius, [](const BoundingBox&) { return true; },
            visit);
    }

    /// Calls `visit`, in order, with each item whose nodes' boxes `should_enter` all accepts.
    template <class Test, class Visit>
    void for_each(const Test& should_enter, const Visit& visit) const {
        walk(height(), 0, should_enter, visit);
    }

private:
    /// Enough for the 2^31 items that an index may have.
    static constexpr std::size_t max_height = 11;

    std::size_t width(std::uint32_t level) const {
        return level == 0 ? items_ : starts_[level] - starts_[level - 1];
    }

    template <class Test, class Visit>
    void walk(std::uint32_t level, std::uint32_t node, const Test& should_enter,
              const Visit& visit) const {
        if (!should_enter(bounds(level, node))) return;
        const std::size_t end = std::min<std::size_t>((node + 1) * fanout, width(level - 1));
        for (std::uint32_t child = node * fanout; child < end; ++child) {
            if (level == 1) {
                visit(child);
            } else {
                walk(level - 1, child, should_enter, visit);
            }
        }
    }

    template <class Measure, class Test, class Visit>
    void descend(std::uint32_t level, std::uint32_t node, const Measure& squared_distance,
                 const double& squared_radius, const Test& should_enter, const Visit& visit) const {
        if (!should_enter(bounds(level, node))) return;
        const std::uint32_t first = node * fanout;
        const std::size_t count = std::min<std::size_t>(fanout, width(level - 1) - first);
        if (level == 1) {
            for (std::uint32_t i = 0; i < count; ++i) visit(first + i);
            return;
        }
        std::array<double, fanout> squared_distances{};
        for (std::uint32_t i = 0; i < count; ++i) {
            squared_distances[i] = squared_distance(bounds(level - 1, first + i));
        }
        for (std::size_t left = count; left > 0; --left) {
            double& nearest =
                *std::min_element(squared_distances.begin(), squared_distances.begin() + count);
            if (nearest > squared_radius) return;
            nearest = infinity;
            descend(level - 1,
                    first + static_cast<std::uint32_t>(&nearest - squared_distances.data()),
                    squared_distance, squared_radius, should_enter, visit);
        }
    }

    std::span<const BoundingBox> nodes_;
    std::size_t items_ = 0;
    std::uint32_t height_ = 0;
    std::array<std::uint32_t, max_height + 1> starts_{};  // Level l starts at `starts_[l - 1]`.
};

}  // namespace vicinity

// DBSCAN, from Ester, Kriegel, Sander and Xu, "A Density-Based Algorithm for Discovering Clusters
// in Large Spatial Databases with Noise" (1996), over a packed R-tree.
//
// Listing each item's neighbours would take quadratic time where the data is dense, so it never
// does. The test for a core stops once it has counted enough. The search from a core enters only
// the nodes that still hold an item without a cluster.
//
// Invariants:
// 1. Each item within the radius of a core of the growing cluster has a cluster, unless that core
//    is still pending.
// 2. `unassigned_` is, for each node, the number of its items that have no cluster.
//
// It ends because an item becomes pending only when it gets a cluster, which happens once.
#include "core/operations/dbscan.h"

#include <memory>

#include "core/containers/lists.h"
#include "core/spatial/shape.h"

namespace vicinity {
namespace {

class DensityClustering {
public:
    DensityClustering(std::span<const Geometry> geometries, double radius, std::size_t min_count,
                      Cancellation& cancellation)
        : space_(geometries.front().space),
          radius_(radius),
          min_count_(min_count),
          cancellation_(cancellation),
          slots_(checked_count(geometries.size()), no_slot),
          clusters_(geometries.size()) {
        add_items(geometries);
        nodes_ = PackedRTree::build(items_.size(), [this](std::size_t slot, BoundingBox& bounds) {
            bounds.add(items_[slot].box);
        });
        tree_ = PackedRTree(nodes_, items_.size());
        unassigned_.resize(nodes_.size());
        for (std::uint32_t slot = 0; slot < items_.size(); ++slot) count_in_ancestors(slot, 1);
    }

    std::vector<std::optional<std::uint32_t>> run() && {
        std::uint32_t count = 0;
        for (const std::uint32_t slot : slots_) {
            if (slot != no_slot && !cluster_of(slot) && is_core(slot)) grow(slot, count++);
        }
        return std::move(clusters_);
    }

private:
    static constexpr std::uint32_t no_slot = ~std::uint32_t{0};

    /// A geometry that is not empty. Its slot is its position in the tree.
    struct Item {
        std::uint32_t row = 0;
        Point point;  // Of a point. Any other geometry has a shape.
        Vector vector;
        std::unique_ptr<PreparedShape> shape;
        BoundingBox box;
    };

    void add_items(std::span<const Geometry> geometries) {
        std::vector<std::uint32_t> rows;
        std::vector<Point> centres;
        for (std::uint32_t row = 0; row < geometries.size(); ++row) {
            if (geometries[row].empty()) continue;
            rows.push_back(row);
            centres.push_back(geometries[row].bounds().centre());
        }
        for (const std::uint32_t i : hilbert_order(centres)) {
            cancellation_.poll();
            slots_[rows[i]] = static_cast<std::uint32_t>(items_.size());
            Item item{rows[i], centres[i], to_vector(centres[i], space_)};
            if (const Geometry& geometry = geometries[rows[i]];
                geometry.type == GeometryType::point) {
                item.box.add(item.vector);
            } else {
                item.shape = std::make_unique<PreparedShape>(geometry);
                item.box = item.shape->shape().bounds();
            }
            items_.push_back(std::move(item));
        }
    }

    std::optional<std::uint32_t>& cluster_of(std::uint32_t slot) {
        return clusters_[items_[slot].row];
    }

    std::int32_t& unassigned_in(const BoundingBox& node) {
        return unassigned_[static_cast<std::size_t>(&node - nodes_.data())];
    }

    void count_in_ancestors(std::uint32_t slot, std::int32_t change) {
        for (std::uint32_t level = 1; level <= tree_.height(); ++level) {
            slot /= PackedRTree::fanout;
            unassigned_in(tree_.bounds(level, slot)) += change;
        }
    }

    /// A chord is never longer than its arc, so no box that is farther than this holds a neighbour.
    /// The margin is for rounding.
    double squared_reach() const { return radius_ * radius_ * (1 + 1e-9); }

    bool are_near(const Item& a, const Item& b) const {
        cancellation_.poll();
        if (&a == &b) return true;
        if (!a.shape && !b.shape) return distance(a.vector, b.vector, space_) <= radius_;
        if (a.box.squared_distance(b.box) > squared_reach()) return false;
        if (!a.shape) return b.shape->shape().distance(a.point, a.vector) <= radius_;
        if (!b.shape) return a.shape->shape().distance(b.point, b.vector) <= radius_;
        return a.shape->shape().distance(b.shape->shape(), cancellation_) <= radius_;
    }

    bool is_core(std::uint32_t slot) const {
        const Item& own = items_[slot];
        std::size_t count = 0;
        double squared_radius = squared_reach();
        tree_.search_by([&own](const BoundingBox& node) { return node.squared_distance(own.box); },
                        squared_radius,
                        [&](std::uint32_t other) {
                            if (count < min_count_ && are_near(own, items_[other])) ++count;
                            if (count >= min_count_) squared_radius = -1;
                        });
        return count >= min_count_;
    }

    void grow(std::uint32_t first_core, std::uint32_t cluster) {
        for (std::vector<std::uint32_t> pending{first_core}; !pending.empty();) {
            const Item& core = items_[pending.back()];
            pending.pop_back();
            const auto may_hold_more = [&](const BoundingBox& node) {
                return unassigned_in(node) > 0 &&
                       node.squared_distance(core.box) <= squared_reach();
            };
            tree_.for_each(may_hold_more, [&](std::uint32_t other) {
                if (cluster_of(other) || !are_near(core, items_[other])) return;
                cluster_of(other) = cluster;
                count_in_ancestors(other, -1);
                if (other != first_core && is_core(other)) pending.push_back(other);
            });
        }
    }

    Space space_;
    double radius_;
    std::size_t min_count_;
    Cancellation& cancellation_;
    std::vector<std::uint32_t> slots_;                    // By row.
    std::vector<std::optional<std::uint32_t>> clusters_;  // By row.
    std::vector<Item> items_;                             // By slot.
    std::vector<BoundingBox> nodes_;
    PackedRTree tree_;
    std::vector<std::int32_t> unassigned_;  // In the order of `nodes_`.
};

}  // namespace

std::vector<std::optional<std::uint32_t>> cluster_by_density(std::span<const Geometry> geometries,
                                                             double radius, std::size_t min_count,
                                                             Cancellation& cancellation) {
    if (geometries.empty()) return {};
    return DensityClustering(geometries, radius, min_count, cancellation).run();
}

}  // namespace vicinity

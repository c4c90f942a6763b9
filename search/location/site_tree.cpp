#include "search/location/site_tree.h"

#include <array>

#include "core/base/assert.h"

namespace vicinity::search {

SiteTree::SiteTree(const Criterion& criterion, Space space) : criterion_(criterion), space_(space) {
    VICINITY_ASSERT(criterion.size() > 0);
    for (std::uint32_t level = 1; width(level - 1) > 1; ++level) {
        const std::uint32_t count = (width(level - 1) + fanout - 1) / fanout;
        std::vector<Ball> balls(count);
        std::vector<BoundingBox> boxes(count);
        for (std::uint32_t number = 0; number < count; ++number) {
            balls[number] = enclose({level, number}, boxes[number]);
        }
        levels_.push_back(std::move(balls));
        boxes_.push_back(std::move(boxes));
    }
}

/// Makes the node's ball and box from those of its children.
SiteTree::Ball SiteTree::enclose(Node node, BoundingBox& box) const {
    Ball whole = ball({node.level - 1, node.number * fanout});
    Vector low = whole.centre;
    Vector high = low;
    for_each_child(node, [&](Node child) {
        const Ball part = ball(child);
        const Vector& c = part.centre;
        low = {std::min(low.x, c.x), std::min(low.y, c.y), std::min(low.z, c.z)};
        high = {std::max(high.x, c.x), std::max(high.y, c.y), std::max(high.z, c.z)};
        if (child.level > 0) box.add(boxes_[child.level - 1][child.number]);
        whole.min_plus = std::min(whole.min_plus, part.min_plus);
        if (std::pair(part.min_scale, part.plus_at_min_scale) <
            std::pair(whole.min_scale, whole.plus_at_min_scale)) {
            whole.min_scale = part.min_scale;
            whole.plus_at_min_scale = part.plus_at_min_scale;
        }
    });
    box.add(low);
    box.add(high);
    // Any centre is correct, since the radius is measured from it. On the sphere it must lie on the
    // surface.
    const Vector middle = (low + high) * 0.5;
    if (const double length = norm(middle); space_ == Space::plane || length > 0) {
        whole.centre = space_ == Space::plane ? middle : middle * (earth_radius / length);
    }
    double by_children = 0;
    for_each_child(node, [&](Node child) {
        const Ball part = ball(child);
        by_children =
            std::max(by_children, distance(whole.centre, part.centre, space_) + part.radius);
    });
    whole.radius = std::min(
        by_children, distance_of_chord(std::sqrt(box.max_squared_distance(whole.centre)), space_));
    return whole;
}

/// Depth-first nearest-neighbour search, most promising child first. It lowers `limit` to the value
/// of `best`. A chord is never longer than its arc, so the distance to a box is a lower bound.
void SiteTree::descend(Node node, Vector from, double& limit, Assignment& best) const {
    if (node.level == 0) {
        const double site_distance = distance(from, criterion_.vector(node.number), space_);
        const double value = criterion_.value(node.number, site_distance);
        if (value < limit ||
            (value == limit && (best.distance == infinity ||
                                criterion_.id(node.number) < criterion_.id(best.site)))) {
            limit = value;
            best = {node.number, site_distance};
        }
        return;
    }
    if (node.level == 1) {
        return for_each_child(node, [&](Node site) { descend(site, from, limit, best); });
    }
    std::array<double, fanout> bounds;
    bounds.fill(infinity);
    for_each_child(node, [&](Node child) {
        const double chord =
            std::sqrt(boxes_[child.level - 1][child.number].squared_distance(from));
        bounds[child.number % fanout] = criterion_.has_scales_or_pluses()
                                            ? ball(child).min_scale * chord + ball(child).min_plus
                                            : chord;
    });
    for (;;) {
        double& nearest = *std::ranges::min_element(bounds);
        if (nearest > limit || nearest == infinity) return;
        nearest = infinity;
        descend({node.level - 1,
                 node.number * fanout + static_cast<std::uint32_t>(&nearest - bounds.data())},
                from, limit, best);
    }
}

Assignment SiteTree::best_site(Vector from, double limit, std::uint32_t guess) const {
    Assignment best{guess};
    descend({0, guess}, from, limit, best);
    descend(root(), from, limit, best);
    return best;
}

std::vector<SiteTree> make_site_trees(const LocationQuery& query) {
    std::vector<SiteTree> trees;
    trees.reserve(query.criteria.size());
    for (const Criterion& criterion : query.criteria) trees.emplace_back(criterion, query.space);
    return trees;
}

void evaluate(const LocationQuery& query, std::span<const SiteTree> trees, Location& location,
              double limit) {
    const Vector from = to_vector(location.point, query.space);
    location.cost = 0;
    location.assignments.resize(trees.size());
    for (std::size_t i = 0; i < trees.size() && location.cost < infinity; ++i) {
        const Criterion& criterion = query.criteria[i];
        Assignment& best = location.assignments[i];
        // The margin keeps a cost that equals the limit from being lost to rounding.
        best = trees[i].best_site(from, (limit * (1 + 1e-12) - location.cost) / criterion.weight,
                                  best.site);
        location.cost += criterion.weight * criterion.value(best.site, best.distance);
    }
    location.lower_bound = location.cost;
}

}  // namespace vicinity::search

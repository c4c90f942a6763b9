#pragma once

#include <vector>

#include "search/location/location.h"

namespace vicinity::search {

/// A ball tree over a criterion's sites. The criterion must outlive it. The sites already follow a
/// Hilbert curve, so the tree is packed bottom up: node i of a level has nodes 4i to 4i + 3 of the
/// level below as its children.
///
/// Invariant: a node's ball and box each hold all the sites below it. A child's ball need not lie
/// within its parent's.
class SiteTree {
public:
    /// A free choice. A cell splits in four too, so the search descends about one level for each
    /// split.
    static constexpr std::uint32_t fanout = 4;

    /// Level 0 is the sites themselves.
    struct Node {
        std::uint32_t level = 0;
        std::uint32_t number = 0;
    };

    struct Ball {
        Vector centre;
        double radius = 0;
        double min_scale = 1;          ///< Over its sites.
        double min_plus = 0;           ///< Over its sites.
        double plus_at_min_scale = 0;  ///< The plus of one site that has `min_scale`.

        /// Bounds on the best value among its sites, at any point of a cell whose centre is
        /// `centre_distance` from the ball's. Both follow from the triangle inequality.
        double lower_bound(double centre_distance, double cell_radius) const {
            return min_scale * std::max(0.0, centre_distance - cell_radius - radius) + min_plus;
        }
        double upper_bound(double centre_distance, double cell_radius) const {
            return min_scale * (centre_distance + cell_radius + radius) + plus_at_min_scale;
        }

        /// How uncertain the best value is even at a single point, expressed as a distance.
        double node_error() const { return radius + (plus_at_min_scale - min_plus) / min_scale; }
    };

    SiteTree(const Criterion& criterion, Space space);

    Node root() const { return {static_cast<std::uint32_t>(levels_.size()), 0}; }

    Ball ball(Node node) const {
        if (node.level > 0) return levels_[node.level - 1][node.number];
        const double plus = criterion_.plus(node.number);
        return {criterion_.vector(node.number), 0, criterion_.scale(node.number), plus, plus};
    }

    template <class Visit>
    void for_each_child(Node node, const Visit& visit) const {
        const std::uint32_t end = std::min((node.number + 1) * fanout, width(node.level - 1));
        for (std::uint32_t child = node.number * fanout; child < end; ++child) {
            visit(Node{node.level - 1, child});
        }
    }

    /// The site of least value at `from`; of several, the one with the lowest id. Its distance is
    /// infinite if no value is within `limit`. A good `guess` shortens the search.
    Assignment best_site(Vector from, double limit, std::uint32_t guess) const;

private:
    std::uint32_t width(std::uint32_t level) const {
        return level == 0 ? criterion_.size()
                          : static_cast<std::uint32_t>(levels_[level - 1].size());
    }
    Ball enclose(Node node, BoundingBox& box) const;
    void descend(Node node, Vector from, double& limit, Assignment& best) const;

    const Criterion& criterion_;
    Space space_;
    std::vector<std::vector<Ball>> levels_;  // From level 1 up.
    // The boxes of the same nodes. A ball around balls grows looser at each level and a box around
    // boxes does not, so these limit the radii, and guide `best_site`.
    std::vector<std::vector<BoundingBox>> boxes_;
};

/// A node that may hold the best site for some point of a cell.
struct CandidateNode {
    SiteTree::Node node;
    double lower_bound;  ///< On the value of its sites anywhere in the cell.
};

std::vector<SiteTree> make_site_trees(const LocationQuery& query);

/// Sets the assignments and the true cost at the location's point, and sets its lower bound to that
/// cost. A cost above `limit` may be given as infinite. Its earlier assignments serve as guesses.
void evaluate(const LocationQuery& query, std::span<const SiteTree> trees, Location& location,
              double limit = infinity);

}  // namespace vicinity::search

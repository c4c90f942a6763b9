#include "core/operations/dbscan.h"

#include <gtest/gtest.h>

#include "core/spatial/relation.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

using Clusters = std::vector<std::optional<std::uint32_t>>;

/// The definition, with every pair measured.
Clusters cluster_by_brute_force(const std::vector<Geometry>& all, double radius,
                                std::size_t min_count) {
    Cancellation never;
    std::vector<std::vector<std::size_t>> neighbors(all.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
        const PreparedGeometry own(all[i]);
        for (std::size_t j = 0; j < all.size(); ++j) {
            if (own.distance(all[j], never).value_or(infinity) <= radius) neighbors[i].push_back(j);
        }
    }
    Clusters clusters(all.size());
    std::uint32_t count = 0;
    const std::function<void(std::size_t)> claim = [&](std::size_t item) {
        if (clusters[item]) return;
        clusters[item] = count;
        if (neighbors[item].size() >= min_count) std::ranges::for_each(neighbors[item], claim);
    };
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (clusters[i] || neighbors[i].size() < min_count) continue;
        claim(i);
        ++count;
    }
    return clusters;
}

TEST(Dbscan, AgreesWithBruteForce) {
    std::uint32_t most_clusters = 0;
    for (unsigned seed = 0; seed < 40; ++seed) {
        Dice dice(seed);
        const Space space = seed % 2 == 0 ? Space::plane : Space::sphere;
        // A lattice puts many pairs exactly at the radius. On the sphere it spans longitude 180.
        const auto point = [&] {
            const Point step{dice.between(-15, 15) * 1.0, dice.between(-15, 15) * 1.0};
            if (space == Space::plane) return step;
            return Point{std::remainder(180 + step.x / 1000, 360), step.y / 1000};
        };
        std::vector<Geometry> all(dice.between(1, 150), {GeometryType::point, space});
        for (Geometry& geometry : all) {
            if (dice.one_in(30)) continue;
            geometry =
                dice.one_in(60) ? make_line({point(), point()}, space) : make_point(point(), space);
        }
        const double radius = dice.between(0, 4) * (space == Space::plane ? 1 : 110);
        const auto min_count = static_cast<std::size_t>(dice.between(1, 6));
        Cancellation never;
        const Clusters found = cluster_by_density(all, radius, min_count, never);
        ASSERT_EQ(found, cluster_by_brute_force(all, radius, min_count)) << seed;
        most_clusters = std::max(most_clusters, std::ranges::max(found).value_or(0));
    }
    EXPECT_GT(most_clusters, 10);
}

}  // namespace
}  // namespace vicinity::tests

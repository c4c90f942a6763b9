// Distances on the sphere, against points sampled along each segment.
#include "core/spatial/shape.h"

#include <gtest/gtest.h>

#include "core/types/wkt.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

constexpr Space sphere = Space::sphere;

/// The least of a function on [0, 1], by sampling ever more finely around the best sample.
double least_of(const auto& function) {
    constexpr int samples = 24;
    double least = infinity;
    double best = 0.5;
    for (int round = 0; round < 14; ++round) {
        const double reach = 0.5 * std::pow(0.1, round);
        const double centre = best;
        for (int i = 0; i <= samples; ++i) {
            const double at = std::clamp(centre + reach * (2.0 * i / samples - 1), 0.0, 1.0);
            if (const double value = function(at); value < least) {
                least = value;
                best = at;
            }
        }
    }
    return least;
}

/// To a line, or to a polygon's outline.
double sampled_distance(const Geometry& geometry, Vector from) {
    const bool is_a_line = geometry.type == GeometryType::line;
    const std::vector<Point>& path = is_a_line ? geometry.points : geometry.parts.front().points;
    double least = infinity;
    for (std::size_t i = 1; i < path.size(); ++i) {
        const Point a = path[i - 1];
        const Point b = path[i];
        least = std::min(
            least, least_of([&](double t) {
                const Vector chord = to_vector(a, sphere) * (1 - t) + to_vector(b, sphere) * t;
                const Vector on =
                    is_a_line ? chord * (earth_radius / norm(chord))
                              : to_vector({std::lerp(a.x, b.x, t), std::lerp(a.y, b.y, t)}, sphere);
                return distance(from, on, sphere);
            }));
    }
    return least;
}

Point point_near(Dice& dice, Point centre, double degrees) {
    return {std::remainder(centre.x + dice.real(-degrees, degrees), 360),
            std::clamp(centre.y + dice.real(-degrees, degrees), -90.0, 90.0)};
}

/// A line, which may cross longitude 180, or a star that stays within the coordinates' range.
Geometry random_geometry(Dice& dice, Point centre, double degrees) {
    std::vector<Point> path(dice.one_in(3) ? 60 : dice.between(4, 9));
    const double room = std::min({degrees, 180 - std::abs(centre.x), 90 - std::abs(centre.y)});
    const bool is_a_line = dice.one_in(2);
    for (double angle = 0; Point & point : path) {
        angle += 2 * std::numbers::pi / static_cast<double>(path.size());
        const double reach = room * dice.real(0.3, 1);
        point = is_a_line
                    ? point_near(dice, centre, degrees)
                    : Point{centre.x + reach * std::cos(angle), centre.y + reach * std::sin(angle)};
    }
    if (is_a_line) return make_line(path, sphere);
    path.push_back(path.front());
    return {GeometryType::polygon, sphere, {}, {make_line(path, sphere)}};
}

TEST(Shape, DistancesOnTheSphereEqualThoseOfSampledPoints) {
    constexpr std::array<Point, 5> centres{
        {{24, 60}, {179.9, -17}, {0, 0}, {-70, 89.5}, {100, -75}}};
    int outside = 0;
    for (unsigned seed = 1; seed <= 400; ++seed) {
        Dice dice(seed);
        const Point centre = dice.pick(centres);
        const double degrees = std::pow(10, dice.real(-6, 1.5));
        const Geometry geometry = random_geometry(dice, centre, degrees);
        const PreparedShape prepared(geometry);
        const Shape shape = prepared.shape();
        for (const double spread : {1.0, 2.0, 30.0}) {
            const Point from = point_near(dice, centre, degrees * spread);
            SCOPED_TRACE(fmt::format("{} from {} {}", to_wkt(geometry), from.x, from.y));
            const Vector vector = to_vector(from, sphere);
            const double found = shape.distance(from, vector);
            ASSERT_LE(shape.lower_bound(from, vector), found);
            if (shape.encloses(from)) {
                ASSERT_EQ(found, 0);
                continue;
            }
            ++outside;
            ASSERT_NEAR(found, sampled_distance(geometry, vector), 1e-6 + 1e-12 * found);
        }
    }
    EXPECT_GT(outside, 800);
}

TEST(Shape, TwoShapesAreNoFartherThanAnyPointOfOneIsFromTheOther) {
    Cancellation never;
    for (unsigned seed = 1; seed <= 150; ++seed) {
        Dice dice(seed);
        const Point centre{dice.real(-100, 100), dice.real(-50, 50)};
        const double degrees = std::pow(10, dice.real(-4, 1));
        const Geometry first = random_geometry(dice, centre, degrees);
        const Geometry second =
            random_geometry(dice, point_near(dice, centre, 3 * degrees), degrees);
        SCOPED_TRACE(to_wkt(first) + " " + to_wkt(second));
        const PreparedShape one(first);
        const PreparedShape other(second);
        const double apart = one.shape().distance(other.shape(), never);
        ASSERT_EQ(apart, other.shape().distance(one.shape(), never));
        const auto to = [](const PreparedShape& shape, Point point) {
            return shape.shape().distance(point, to_vector(point, sphere));
        };
        const Point closest = one.shape().closest_point(other.shape(), never);
        ASSERT_LT(to(one, closest), 1e-4);
        ASSERT_NEAR(to(other, closest), apart, 1e-3 + 1e-6 * apart);
        for (const Point vertex : one.shape().points()) ASSERT_LE(apart, to(other, vertex) + 1e-6);
    }
}

}  // namespace
}  // namespace vicinity::tests

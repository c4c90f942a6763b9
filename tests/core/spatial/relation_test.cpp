#include "core/spatial/relation.h"

#include <gtest/gtest.h>

#include "core/spatial/geos.h"
#include "core/spatial/polygon_locator.h"
#include "core/types/wkt.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

/// Shapes whose vertices lie on a coarse lattice, so that they often share vertices and edges, and
/// their polygons are often invalid. A spacing that is no power of two makes the vertices of a
/// straight run only nearly collinear.
class LatticeShapes {
public:
    LatticeShapes(unsigned seed, Space space)
        : dice(seed), space_(space), spacing_(dice.one_in(2) ? 0.1 : 0.25) {}

    Point point(int side = 6) {
        return {7 + spacing_ * dice.between(0, side), 46 + spacing_ * dice.between(0, side)};
    }

    Geometry polygon(int corners, int side = 6) {
        Geometry shape{GeometryType::polygon, space_};
        for (int ring = dice.one_in(4) ? 2 : 1; ring > 0; --ring) {
            std::vector<Point>& points = shape.parts.emplace_back(line(corners, side)).points;
            points.push_back(points.front());
        }
        return shape;
    }

    Geometry any() {
        Geometry shape{static_cast<GeometryType>(dice.between(1, 7)), space_};
        if (dice.one_in(20)) return shape;
        if (shape.type <= GeometryType::polygon) return simple(shape.type);
        for (int count = dice.between(1, 3); count > 0; --count) {
            shape.parts.push_back(simple(shape.type == GeometryType::collection
                                             ? static_cast<GeometryType>(dice.between(1, 3))
                                             : part_type(shape.type)));
        }
        return shape;
    }

    Dice dice;

private:
    Geometry line(int count, int side = 6) {
        std::vector<Point> points(count);
        for (Point& vertex : points) vertex = point(side);
        return make_line(std::move(points), space_);
    }

    Geometry simple(GeometryType type) {
        if (type == GeometryType::point) return make_point(point(), space_);
        return type == GeometryType::line ? line(dice.between(2, 4)) : polygon(dice.between(3, 4));
    }

    Space space_;
    double spacing_;
};

TEST(Relations, OrientationIsExactWhereDoublesRoundToZero) {
    const double above = std::nextafter(0.5, 1.0);
    EXPECT_EQ(orientation({12, 12}, {24, 24}, {0.5, 0.5}), 0);
    EXPECT_EQ(orientation({12, 12}, {24, 24}, {0.5, above}), 1);
    EXPECT_EQ(orientation({12, 12}, {24, 24}, {above, 0.5}), -1);
}

TEST(Relations, PolygonsLocatePointsAsGeosDoes) {
    std::array<int, 3> seen{};
    for (unsigned seed = 0; seed < 300; ++seed) {
        LatticeShapes shapes(seed, seed % 2 == 0 ? Space::plane : Space::sphere);
        const int side = shapes.dice.between(3, 40);
        const Geometry polygon = shapes.polygon(shapes.dice.between(3, 20), side);
        const PreparedGeometry prepared(polygon);
        const Geos geos;
        const Geos::Handle flat = geos.convert(polygon);
        const Geos::Prepared reference = geos.prepare(flat.get());

        std::vector<Point> points(100);
        for (Point& point : points) point = shapes.point(side);
        geos.convert_back(flat.get(), polygon.space).for_each_path([&](const auto& ring) {
            for (std::size_t i = 1; i < ring.size(); ++i) {
                const Point middle = Box{ring[i - 1], ring[i]}.centre();
                points.insert(points.end(),
                              {ring[i], middle, {std::nextafter(middle.x, 0.0), middle.y}});
            }
        });
        for (const Point point : points) {
            const Geos::Handle spot = geos.build(make_point(point, polygon.space));
            const auto expected = [&](const auto& test) {
                return geos.truth(test(geos.context(), reference.get(), spot.get()));
            };
            const bool meets = expected(GEOSPreparedIntersects_r);
            const bool is_inside = expected(GEOSPreparedContains_r);
            ASSERT_EQ(std::tuple(prepared.holds(Relation::intersects, point),
                                 prepared.holds(Relation::contains, point),
                                 prepared.holds(Relation::touches, point)),
                      std::tuple(meets, is_inside, meets && !is_inside))
                << to_wkt(polygon) << to_wkt(make_point(point, polygon.space));
            ++seen.at(static_cast<int>(meets) + static_cast<int>(is_inside));
        }
    }
    EXPECT_GT(std::ranges::min(seen), 1000);
}

TEST(Relations, DoNotDependOnWhichSideIsPrepared) {
    constexpr int count = static_cast<int>(Relation::within_properly) + 1;
    std::array<int, count> held{};
    for (unsigned seed = 0; seed < 1000; ++seed) {
        LatticeShapes shapes(seed, seed % 4 == 0 ? Space::sphere : Space::plane);
        const Geometry a = shapes.any();
        const Geometry b = shapes.dice.one_in(20) ? a : shapes.any();
        SCOPED_TRACE(to_ewkt(a) + " and " + to_ewkt(b));
        const PreparedGeometry first(a);
        const PreparedGeometry second(b);
        for (int number = 0; number < count; ++number) {
            const auto relation = static_cast<Relation>(number);
            const bool holds = first.holds(relation, b);
            ASSERT_EQ(second.holds(converse(relation), a), holds) << number;
            held.at(number) += static_cast<int>(holds);
        }
    }
    EXPECT_GT(std::ranges::min(held), 5);
}

TEST(Relations, APolygonOnTheSphereCoversItsOwnRing) {
    const Geometry polygon = parse_wkt("POLYGON((0 40, 20 41, 21 60, 0 60, 0 40))", Space::sphere);
    const PreparedGeometry prepared(polygon);
    EXPECT_TRUE(prepared.holds(Relation::covers, polygon.parts.front()));
    EXPECT_TRUE(prepared.holds(Relation::touches, polygon.parts.front()));
    // Any other line is an arc, which bulges north of the parallel.
    EXPECT_FALSE(prepared.holds(Relation::covers, make_line({{1, 60}, {20, 60}}, Space::sphere)));
}

TEST(Relations, Longitude180HasTwoNames) {
    const Geometry west = make_envelope({-180, 0}, {-170, 10}, Space::sphere);
    const Geometry point = make_point({180, 5}, Space::sphere);
    EXPECT_TRUE(PreparedGeometry(west).holds(Relation::touches, point));
    EXPECT_TRUE(PreparedGeometry(point).holds(Relation::covered_by, west));
    EXPECT_FALSE(PreparedGeometry(point).holds(Relation::boxes_meet, west));
}

}  // namespace
}  // namespace vicinity::tests

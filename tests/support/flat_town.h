#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/types/space.h"
#include "tests/support/dice.h"

namespace vicinity::tests {

/// Points, lines and polygons on a plane, measured by brute force and apart from the engine.
struct FlatShape {
    using Path = std::vector<Point>;

    /// 0 inside it.
    double distance(Point from) const;
    double distance(const FlatShape& other) const;

    /// The same without its lone points; infinite if that leaves nothing.
    double distance_to_outline(Point from) const;

    /// Those of its rings and lines.
    std::vector<std::pair<Point, Point>> segments() const;

    std::vector<std::vector<Path>> polygons;  ///< Each is its closed rings, the outer one first.
    std::vector<Path> lines;
    std::vector<Point> points;
};

/// A random directed network of straight and bent streets, with the cost of reaching a FlatShape
/// worked out from the rules alone. Some towns are in whole numbers, so that shapes often touch
/// streets or run along them. Some lie on the sphere, across longitude 180 at the equator, where a
/// unit is a metre.
class FlatTown {
public:
    struct Range {
        double low;
        double high;
    };

    explicit FlatTown(Dice& dice);

    bool is_on_sphere() const { return is_on_sphere_; }

    /// How far the engine's distances may be from the model's.
    double tolerance() const { return is_on_sphere_ ? 0.02 : 0.003; }

    /// Makes the network `roads`.
    std::string sql() const;

    /// Changes or closes a street's costs, and returns the statement that does the same.
    std::string change_costs(Dice& dice);

    FlatShape random_shape(Dice& dice) const;

    /// One position of the network is the nearest to it.
    Point random_origin(Dice& dice) const;

    std::string sql_of(const FlatShape& shape) const;

    /// Infinite if there is no way. Nothing if an entrance is equally near to two edges.
    /// On the sphere, distances a millimetre apart may be taken as equal, which gives the low end.
    std::optional<Range> cost(Point origin, const FlatShape& shape, bool is_reversed) const;

private:
    /// A straight piece of a street. Its costs are for a unit of length, and negative if closed.
    struct Piece {
        int street;
        int from;
        int to;
        double forward;
        double backward;
    };
    struct Position {
        int piece;
        double along;  // From 0 to 1.
        double gap;
        double as_near = 0;  // For an origin: distances that differ by this are equal.
    };

    Point random_point(Dice& dice, Point near, double reach) const;
    FlatShape::Path random_ring(Dice& dice, Point centre, double radius) const;
    void add_street(Dice& dice, int from, int to);
    void find_costs();
    std::string text_of(const FlatShape::Path& path) const;
    Point point_at(const Position& position) const;
    std::vector<Position> nearest_on(int street, const FlatShape& shape,
                                     const std::optional<Position>& origin) const;
    std::optional<std::vector<Position>> snap(const FlatShape& shape,
                                              const std::optional<Position>& origin) const;
    std::optional<std::vector<Position>> ways_in(const FlatShape& shape,
                                                 const Position& origin) const;
    std::optional<double> cost_from(const Position& start, const FlatShape& shape,
                                    bool is_reversed) const;
    double cost_along(const Piece& piece, double from, double to) const;
    double cost_between(const Position& from, const Position& to) const;

    bool is_on_sphere_;
    bool is_whole_;
    double gap_cost_;
    double extent_ = 0;
    int street_count_ = 0;
    std::vector<Point> corners_;
    std::vector<Piece> pieces_;
    std::vector<Piece> loaded_;
    std::vector<std::vector<double>> costs_;  // Between corners.
};

}  // namespace vicinity::tests

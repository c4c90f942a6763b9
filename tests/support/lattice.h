#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "core/types/space.h"
#include "tests/support/dice.h"

namespace vicinity::tests {

/// A random directed network on a planar grid, with distances worked out apart from the engine.
///
/// Each street is cut into `steps` parts, whose ends are the stops where rows and origins may lie.
/// Costs are small whole numbers, so ties are everywhere. There are one-way and closed streets,
/// streets that cost nothing, and islands. Some lattices have a table of turns, some have stops
/// beside the streets whose gaps are charged, and some have doubled streets.
class Lattice {
public:
    static constexpr int steps = 4;

    Lattice(Dice& dice, int side);

    /// Makes the network `roads`.
    const std::string& sql() const { return sql_; }

    /// Changes, closes or restores some costs, and returns the statements that do the same.
    std::string change_costs(Dice& dice);

    int stop_count() const { return static_cast<int>(stops_.size()); }
    Point stop(int number) const { return stops_[number].point; }
    std::string stop_sql(int number) const;

    /// The stop that it snaps to.
    int foot(int number) const { return stops_[number].foot; }
    bool is_on_a_street(int number) const { return foot(number) == number; }

    /// Infinite if there is no way.
    double cost(int from, int to) const;

private:
    struct Stop {
        Point point;
        int foot;
        double gap;
    };
    struct Street {
        std::vector<int> stops;
        std::array<double, 2> loaded;  // For one step, forward and backward.
        std::array<double, 2> costs;
    };
    /// One step along a street, in a direction that was loaded open.
    struct Move {
        int street, side, from, to;
    };

    int stop_at(Point point);
    void add_street(Dice& dice, Point from, Point to, int cheapest);
    std::string add_turns(Dice& dice);
    void add_houses(Dice& dice);
    double turn_cost(const Move& in, const Move& out) const;
    void find_costs();

    std::string sql_;
    std::vector<Stop> stops_;
    std::vector<Street> streets_;
    std::vector<Move> moves_;
    bool has_turns_;
    bool has_twins_;
    std::map<std::pair<int, int>, double> turns_;  // By the two streets.
    std::vector<std::vector<double>> costs_;       // Between the stops on streets.
};

}  // namespace vicinity::tests

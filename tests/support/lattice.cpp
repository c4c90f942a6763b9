#include "tests/support/lattice.h"

#include <fmt/core.h>

#include <deque>

namespace vicinity::tests {
namespace {

std::string sql_of_cost(double cost) {
    return cost == infinity ? "NULL" : format_number(cost);
}

}  // namespace

int Lattice::stop_at(Point point) {
    const auto known = std::ranges::find(stops_, point, &Stop::point);
    if (known != stops_.end()) return static_cast<int>(known - stops_.begin());
    stops_.push_back({point, stop_count(), 0});
    return stop_count() - 1;
}

std::string Lattice::stop_sql(int number) const {
    return fmt::format("ST_Point({}, {}, 0)", stop(number).x, stop(number).y);
}

Lattice::Lattice(Dice& dice, int side)
    : has_turns_(dice.one_in(2)), has_twins_(!has_turns_ && dice.one_in(2)) {
    const int cheapest = dice.between(0, 1);
    for (int cell = 0; cell < side * side * 2; ++cell) {
        const int column = cell / 2 % side;
        const int row = cell / 2 / side;
        const Point a{1.0 * column * steps, 1.0 * row * steps};
        const Point b{a.x + (cell % 2 == 0 ? steps : 0), a.y + (cell % 2 == 0 ? 0 : steps)};
        if (cell > 0 && dice.one_in(5)) continue;
        // A stop is as much on a second street of the same shape as on the first.
        for (int twins = has_twins_ && dice.one_in(8) ? 2 : 1; twins > 0; --twins) {
            dice.one_in(2) ? add_street(dice, a, b, cheapest) : add_street(dice, b, a, cheapest);
        }
    }
    std::vector<std::string> rows;
    for (const Street& street : streets_) {
        const Point from = stop(street.stops.front());
        const Point to = stop(street.stops.back());
        rows.push_back(fmt::format("({}, 'LINESTRING({} {}, {} {})', {}, {})", rows.size(), from.x,
                                   from.y, to.x, to.y, sql_of_cost(street.loaded[0] * steps),
                                   sql_of_cost(street.loaded[1] * steps)));
    }
    if (has_turns_) sql_ = add_turns(dice);
    const bool has_gaps = dice.one_in(2);
    sql_ += fmt::format(
        "CREATE NETWORK roads WITH (turns = {}, {}) AS SELECT column1 AS id, "
        "ST_GeomFromText(column2, 0) AS geom, column3 AS cost, column4 AS reverse_cost "
        "FROM (VALUES {})",
        has_turns_ ? "'turns'" : "false",
        has_gaps ? "unit = 'm', snap_speed = 5" : "snap_speed = 0", join(rows, ", "));
    find_costs();
    if (has_gaps) add_houses(dice);
}

void Lattice::add_street(Dice& dice, Point from, Point to, int cheapest) {
    Street street{{}, {1.0 * dice.between(cheapest, 4), 1.0 * dice.between(cheapest, 4)}};
    if (dice.one_in(3)) street.loaded[1] = infinity;
    street.costs = street.loaded;
    for (int step = 0; step <= steps; ++step) {
        street.stops.push_back(stop_at(
            {from.x + (to.x - from.x) * step / steps, from.y + (to.y - from.y) * step / steps}));
    }
    const int number = static_cast<int>(streets_.size());
    for (int step = 0; step < steps; ++step) {
        moves_.push_back({number, 0, street.stops[step], street.stops[step + 1]});
        if (street.loaded[1] == infinity) continue;
        moves_.push_back({number, 1, street.stops[step + 1], street.stops[step]});
    }
    streets_.push_back(std::move(street));
}

std::string Lattice::add_turns(Dice& dice) {
    std::string sql = "CREATE TABLE turns (from_edge, to_edge, cost);";
    for (int from = 0; from < std::ssize(streets_); ++from) {
        for (int to = 0; to < std::ssize(streets_); ++to) {
            const std::vector<int>& own = streets_[from].stops;
            if (std::ranges::find_first_of(own, streets_[to].stops) == own.end() ||
                !dice.one_in(3)) {
                continue;
            }
            const double cost = turns_[{from, to}] = dice.one_in(2) ? infinity : dice.between(0, 5);
            sql +=
                fmt::format("INSERT INTO turns VALUES ({}, {}, {});", from, to, sql_of_cost(cost));
        }
    }
    return sql;
}

/// Houses stand on either side of a street, nearer to it than to any other.
void Lattice::add_houses(Dice& dice) {
    for (const Street& street : streets_) {
        const int foot = street.stops[dice.between(1, steps - 1)];
        const bool runs_east = stop(street.stops.front()).y == stop(foot).y;
        for (const double offset : {-0.75, -0.25, 0.25}) {
            const Point point{stop(foot).x + (runs_east ? 0 : offset),
                              stop(foot).y + (runs_east ? offset : 0)};
            if (dice.one_in(2) || std::ranges::count(stops_, point, &Stop::point) > 0) continue;
            stops_.push_back({point, foot, std::abs(offset)});
        }
    }
}

std::string Lattice::change_costs(Dice& dice) {
    // Which of two twins gives its id to their edge is not something to model.
    if (has_twins_) return "";
    std::string sql;
    for (int count = dice.between(1, 3); count > 0; --count) {
        const int divisor = dice.one_in(4) ? dice.between(1, 3) : 1000;
        const int remainder = dice.between(0, static_cast<int>(streets_.size()) - 1) % divisor;
        const int side = dice.between(0, 1);
        const double cost = dice.one_in(3) ? infinity : dice.between(0, 6);
        const bool resets = dice.one_in(4);
        for (std::size_t i = remainder; i < streets_.size(); i += divisor) {
            Street& street = streets_[i];
            if (street.loaded[side] < infinity) street.costs[side] = cost;
            if (resets) street.costs = street.loaded;
        }
        sql += resets ? "RESET NETWORK roads"
                      : fmt::format("UPDATE NETWORK roads SET {} = {}",
                                    side == 0 ? "cost" : "reverse_cost", sql_of_cost(cost * steps));
        sql += fmt::format(" WHERE edge % {} = {};", divisor, remainder);
    }
    find_costs();
    return sql;
}

double Lattice::turn_cost(const Move& in, const Move& out) const {
    if (!has_turns_) return 0;
    const std::vector<int>& stops = streets_[in.street].stops;
    if (in.to != stops.front() && in.to != stops.back()) return in.side == out.side ? 0 : infinity;
    const auto stated = [&](int street) {
        const auto found = turns_.find({in.street, street});
        return found == turns_.end() ? std::nullopt : std::optional(found->second);
    };
    if (const auto cost = stated(out.street)) return *cost;
    const bool has_a_way_on = std::ranges::any_of(moves_, [&](const Move& other) {
        return other.from == in.to && other.street != in.street && stated(other.street) != infinity;
    });
    return in.street == out.street && has_a_way_on ? infinity : 0;
}

/// By Bellman and Ford's method from each stop, on the costs of ending with each move.
void Lattice::find_costs() {
    const auto cost_of = [this](const Move& move) {
        return streets_[move.street].costs[move.side];
    };
    std::vector<std::vector<std::pair<std::size_t, double>>> next(moves_.size());
    for (std::size_t in = 0; in < moves_.size(); ++in) {
        for (std::size_t out = 0; out < moves_.size(); ++out) {
            if (moves_[in].to != moves_[out].from) continue;
            next[in].emplace_back(out, turn_cost(moves_[in], moves_[out]) + cost_of(moves_[out]));
        }
    }
    costs_.assign(stops_.size(), std::vector(stops_.size(), infinity));
    for (int from = 0; from < stop_count(); ++from) {
        std::vector<double> reached(moves_.size(), infinity);
        std::deque<std::size_t> changed;
        const auto lower = [&](std::size_t move, double cost) {
            if (cost >= reached[move]) return;
            reached[move] = cost;
            changed.push_back(move);
            costs_[from][moves_[move].to] = std::min(costs_[from][moves_[move].to], cost);
        };
        costs_[from][from] = 0;
        for (std::size_t move = 0; move < moves_.size(); ++move) {
            if (moves_[move].from == from) lower(move, cost_of(moves_[move]));
        }
        for (; !changed.empty(); changed.pop_front()) {
            for (const auto& [move, cost] : next[changed.front()]) {
                lower(move, reached[changed.front()] + cost);
            }
        }
    }
}

double Lattice::cost(int from, int to) const {
    if (from == to) return 0;
    return stops_[from].gap + costs_[stops_[from].foot][stops_[to].foot] + stops_[to].gap;
}

}  // namespace vicinity::tests

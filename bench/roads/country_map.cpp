// The sizes and shares here are free choices. They give 14 junctions to a square kilometre, and
// 1.33 edges to a vertex, where the car network of Milan has 1.36.
//
// Invariant: every lattice point is a vertex, and a car can drive from any to any other, turn
// restrictions aside. Each point has a street towards its town's centre, a one-way street runs
// unbroken between two arterials, and each town has a road to the west or the south.
#include "bench/roads/country_map.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <numbers>

#include "tests/support/dice.h"

namespace vicinity::bench {
namespace {

constexpr double block_metres = 100;
constexpr int full_side = 39;  // Of a town that fills its cell.
constexpr double cell_metres = (full_side + 1) * block_metres;
constexpr int min_village_side = 3;
constexpr int max_village_side = 32;
constexpr double junctions_per_cell = 220;
constexpr double urban_share = 0.35;  // Of the junctions.

constexpr int blocks_between_arterials = 6;
constexpr int cells_between_main_roads = 4;
constexpr int cells_between_motorways = 12;
constexpr int cells_between_interchanges = 3;

/// A cell's nodes are its lattice, the two of an interchange, and then fewer than 10,000 bends.
constexpr std::int64_t ids_per_cell = 16'384;
constexpr int first_interchange_node = full_side * full_side;
constexpr int first_bend_node = first_interchange_node + 2;

std::int64_t id_in(int cell, std::size_t number) {
    return cell * ids_per_cell + static_cast<std::int64_t>(number) + 1;
}

Point to_degrees(Point metres) {
    return {5 + metres.x / 76'000, 45 + metres.y / 111'200};
}

bool carries_motorway(int line) {
    return line % cells_between_motorways == cells_between_interchanges;
}

}  // namespace

/// Draws one cell. An axis is 0 for west to east, and 1 for south to north.
class CountryMap::Painter {
public:
    Painter(const CountryMap& map, int cell)
        : map_(map),
          cell_(cell),
          side_(map.towns_[cell].side),
          dice_(cell),
          junctions_(side_ * side_) {}

    MapCell paint() && {
        add_junctions();
        choose_streets();
        const std::vector<Ban> bans = choose_bans();
        for (const int axis : {0, 1}) {
            for (int line = 0; line < side_; ++line) add_street(axis, line);
        }
        for (const Ban& ban : bans) {
            const bool is_via_way = ban.via_block != nullptr;
            drawn_.restrictions.push_back(
                {id_in(cell_, drawn_.restrictions.size()), ban.kind, ban.from->way,
                 is_via_way ? ban.via_block->way : id_in(cell_, ban.via_point), ban.to->way,
                 is_via_way});
        }
        add_rural_roads();
        if (map_.has_interchange(cell_)) add_motorways();
        return std::move(drawn_);
    }

private:
    enum class Traffic { none, both_ways, forward, backward };

    /// The piece of street from a junction to the next one along an axis.
    struct Block {
        Traffic traffic = Traffic::none;
        std::int64_t way = 0;
    };
    struct Junction {
        std::array<Block, 2> blocks;
        bool ends_ways = false;  // The members of a restriction must end where they meet.
    };
    struct Ban {
        const char* kind;
        const Block* from;
        const Block* to;
        int via_point = 0;
        const Block* via_block = nullptr;
    };
    struct Anchor {
        std::int64_t id;
        Point metres;
    };

    static int index_on(int axis, int line, int step, int side) {
        return axis == 0 ? line * side + step : step * side + line;
    }
    static int coordinate(int axis, int index, int side) {
        return axis == 0 ? index % side : index / side;
    }
    int stride(int axis) const { return axis == 0 ? 1 : side_; }
    bool is_arterial(int line) const { return (line - side_ / 2) % blocks_between_arterials == 0; }
    bool is_on_main_road(int axis) const {
        return coordinate(1 - axis, cell_, map_.width_) % cells_between_main_roads == 0;
    }

    /// The block that leaves the point along the axis, or arrives there; null if there is none.
    const Block* block_at(int point, int axis, bool leaves) const {
        if (!leaves && coordinate(axis, point, side_) == 0) return nullptr;
        const Block& block = junctions_[leaves ? point : point - stride(axis)].blocks[axis];
        return block.traffic == Traffic::none ? nullptr : &block;
    }
    int degree_on(int point, int axis) const {
        return (block_at(point, axis, true) ? 1 : 0) + (block_at(point, axis, false) ? 1 : 0);
    }
    int degree(int point) const { return degree_on(point, 0) + degree_on(point, 1); }

    /// A lattice point of any cell, before it is shaken.
    Anchor lattice_point(int cell, int point) const {
        const auto& [side, corner] = map_.towns_[cell];
        return {id_in(cell, point),
                {corner.x + block_metres * coordinate(0, point, side),
                 corner.y + block_metres * coordinate(1, point, side)}};
    }
    Anchor interchange(int cell, int carriageway) const {
        const double offset = carriageway == 0 ? -12 : 12;
        return {id_in(cell, first_interchange_node + carriageway),
                {cell_metres * coordinate(0, cell, map_.width_) - offset,
                 cell_metres * coordinate(1, cell, map_.width_) + offset}};
    }
    Point shaken(Point metres, double reach) {
        return {metres.x + dice_.real(-reach, reach), metres.y + dice_.real(-reach, reach)};
    }

    void add_junctions() {
        for (int point = 0; point < side_ * side_; ++point) {
            const auto [id, metres] = lattice_point(cell_, point);
            anchors_.push_back({id, shaken(metres, block_metres / 4)});
            const bool has_signals = side_ > 2 * blocks_between_arterials &&
                                     is_arterial(point % side_) && is_arterial(point / side_);
            drawn_.nodes.push_back({id, to_degrees(anchors_.back().metres), has_signals});
        }
        if (!map_.has_interchange(cell_)) return;
        for (const int carriageway : {0, 1}) {
            const auto [id, metres] = interchange(cell_, carriageway);
            drawn_.nodes.push_back({id, to_degrees(metres)});
        }
    }

    void choose_streets() {
        for (int point = 0; point < side_ * side_; ++point) {
            if (is_arterial(point % side_) || is_arterial(point / side_)) continue;
            const int axis = dice_.between(0, 1);
            const bool leaves = coordinate(axis, point, side_) < side_ / 2;
            junctions_[leaves ? point : point - stride(axis)].blocks[axis].traffic =
                Traffic::both_ways;
        }
        for (const int axis : {0, 1}) {
            for (int line = 0; line < side_; ++line) {
                Traffic one_way = Traffic::none;
                for (int step = 0; step + 1 < side_; ++step) {
                    if (is_arterial(step)) {
                        const bool fits =
                            !is_arterial(line) && step + blocks_between_arterials < side_;
                        const Traffic direction =
                            line % 2 == 0 ? Traffic::forward : Traffic::backward;
                        one_way = fits && dice_.one_in(5) ? direction : Traffic::none;
                    }
                    Traffic& traffic =
                        junctions_[index_on(axis, line, step, side_)].blocks[axis].traffic;
                    if (one_way != Traffic::none) {
                        traffic = one_way;
                    } else if (is_arterial(line) || dice_.one_in(4)) {
                        traffic = Traffic::both_ways;
                    }
                }
            }
        }
    }

    /// Only some points have the streets for one, which leaves about 1 junction in 30.
    std::vector<Ban> choose_bans() {
        const auto is_two_way = [](const Block* block) {
            return block != nullptr && block->traffic == Traffic::both_ways;
        };
        std::vector<Ban> bans;
        for (int point = 0; point < side_ * side_; ++point) {
            if (degree(point) < 3 || dice_.between(1, 15) > 2) continue;
            const int axis = dice_.between(0, 1);
            const bool from_beyond = dice_.one_in(2);
            const bool to_beyond = dice_.one_in(2);
            const Block* from = block_at(point, axis, from_beyond);
            const Block* to = block_at(point, 1 - axis, to_beyond);
            if (!is_two_way(from) || !is_two_way(to)) continue;
            junctions_[point].ends_ways = true;
            const int next = point + (to_beyond ? 1 : -1) * stride(1 - axis);
            if (const Block* back = block_at(next, axis, from_beyond);
                is_two_way(back) && dice_.one_in(5)) {
                junctions_[next].ends_ways = true;
                bans.push_back({"no_u_turn", from, back, 0, to});
            } else {
                const bool is_left = (from_beyond != to_beyond) == (axis == 0);
                bans.push_back({is_left ? "no_left_turn" : "no_right_turn", from, to, point});
            }
        }
        return bans;
    }

    MapCell::Way& start_way(std::int64_t node, const char* highway) {
        return drawn_.ways.emplace_back(
            MapCell::Way{id_in(cell_, drawn_.ways.size()), {node}, {{"highway", highway}}});
    }

    /// Extends the last way, which has reached `from`.
    void extend_way(Point from, const Anchor& to, int bends, double reach) {
        std::vector<std::int64_t>& nodes = drawn_.ways.back().nodes;
        for (int bend = 1; bend <= bends; ++bend) {
            const double share = bend / (bends + 1.0);
            const Point straight{std::lerp(from.x, to.metres.x, share),
                                 std::lerp(from.y, to.metres.y, share)};
            nodes.push_back(id_in(cell_, next_bend_++));
            drawn_.nodes.push_back({nodes.back(), to_degrees(shaken(straight, reach))});
        }
        nodes.push_back(to.id);
    }

    void start_street_way(int axis, int line, int point) {
        const bool is_dead_end = degree(point) == 1 || degree(point + stride(axis)) == 1;
        if (!is_arterial(line) && is_dead_end && dice_.one_in(4)) {
            start_way(anchors_[point].id, "service").tags.emplace_back("service", "parking_aisle");
            return;
        }
        const char* highway = is_arterial(line) ? "tertiary" : "residential";
        if (line == side_ / 2) highway = is_on_main_road(axis) ? "primary" : "secondary";
        auto& tags = start_way(anchors_[point].id, highway).tags;
        tags.emplace_back("name", fmt::format("{} {}, Town {}", axis == 0 ? "Street" : "Avenue",
                                              line + 1, cell_ + 1));
        const Traffic traffic = junctions_[point].blocks[axis].traffic;
        if (traffic != Traffic::both_ways) {
            tags.emplace_back("oneway", traffic == Traffic::forward ? "yes" : "-1");
        }
        if (is_arterial(line)) {
            tags.emplace_back("maxspeed", "50");
        } else if (dice_.one_in(50)) {
            tags.emplace_back("motor_vehicle", "destination");
        }
    }

    void add_street(int axis, int line) {
        for (int step = 0; step + 1 < side_; ++step) {
            const int point = index_on(axis, line, step, side_);
            Block& block = junctions_[point].blocks[axis];
            if (block.traffic == Traffic::none) continue;
            // A point that no street crosses is a vertex only if a way ends there.
            if (block_at(point, axis, false) == nullptr || is_arterial(step) ||
                junctions_[point].ends_ways || degree_on(point, 1 - axis) == 0) {
                start_street_way(axis, line, point);
            }
            block.way = drawn_.ways.back().id;
            extend_way(anchors_[point].metres, anchors_[point + stride(axis)], dice_.between(0, 3),
                       block_metres / 20);
        }
    }

    /// To the towns to the west and the south. In a city, every arterial carries on.
    void add_rural_roads() {
        const int sure_axis = cell_ < map_.width_        ? 0
                              : cell_ % map_.width_ == 0 ? 1
                                                         : dice_.between(0, 1);
        for (const int axis : {0, 1}) {
            if (coordinate(axis, cell_, map_.width_) == 0) continue;
            const int other = cell_ - (axis == 0 ? 1 : map_.width_);
            const int other_side = map_.towns_[other].side;
            const auto add = [&](int line, int other_line, const char* highway, int bends) {
                const Anchor& start = anchors_[index_on(axis, line, 0, side_)];
                start_way(start.id, highway)
                    .tags.emplace_back("name", fmt::format("Road {}-{}", cell_ + 1, other + 1));
                extend_way(
                    start.metres,
                    lattice_point(other, index_on(axis, other_line, other_side - 1, other_side)),
                    bends, block_metres / 2);
            };
            if (side_ == full_side && other_side == full_side) {
                for (int line = 0; line < side_; ++line) {
                    if (is_arterial(line)) add(line, line, "secondary", 0);
                }
            } else if (is_on_main_road(axis)) {
                add(side_ / 2, other_side / 2, "primary", 8);
            } else if (axis == sure_axis || !dice_.one_in(3)) {
                add(side_ / 2, other_side / 2, dice_.one_in(2) ? "tertiary" : "unclassified", 14);
            }
        }
    }

    /// Two carriageways along the cells' borders, to the next interchange east or north.
    void add_motorways() {
        for (const int carriageway : {0, 1}) {
            const Anchor here = interchange(cell_, carriageway);
            start_way(here.id, "motorway_link").tags.emplace_back("oneway", "no");
            extend_way(here.metres, anchors_.front(), 3, block_metres / 10);
            for (const int axis : {0, 1}) {
                const int line = coordinate(1 - axis, cell_, map_.width_);
                if (!carries_motorway(line) ||
                    coordinate(axis, cell_, map_.width_) + cells_between_interchanges >=
                        map_.width_) {
                    continue;
                }
                Anchor from = here;
                Anchor to =
                    interchange(cell_ + cells_between_interchanges * (axis == 0 ? 1 : map_.width_),
                                carriageway);
                if (carriageway == 1) std::swap(from, to);
                auto& tags = start_way(from.id, "motorway").tags;
                tags.emplace_back("oneway", "yes");
                tags.emplace_back("name", fmt::format("Motorway {}", 2 * line + axis));
                extend_way(from.metres, to, 30, block_metres / 20);
            }
        }
    }

    const CountryMap& map_;
    int cell_;
    int side_;
    tests::Dice dice_;
    std::vector<Junction> junctions_;
    std::vector<Anchor> anchors_;  // For each junction.
    std::size_t next_bend_ = first_bend_node;
    MapCell drawn_;
};

CountryMap CountryMap::country(int junctions) {
    CountryMap map(static_cast<int>(std::lround(std::sqrt(junctions / junctions_per_cell))));
    tests::Dice dice(21);

    // The cities are discs, whose areas follow Zipf's law.
    const double urban_cells = urban_share * junctions / (full_side * full_side);
    for (int rank = 1, filled = 0; filled < urban_cells; ++rank) {
        const int centre = dice.between(0, map.cell_count() - 1);
        const double radius = std::sqrt(urban_cells / (6 * rank) / std::numbers::pi);
        for (int cell = 0; cell < map.cell_count(); ++cell) {
            const int east = cell % map.width_ - centre % map.width_;
            const int north = cell / map.width_ - centre / map.width_;
            if (east * east + north * north <= radius * radius && map.towns_[cell].side == 0) {
                map.towns_[cell].side = full_side;
                ++filled;
            }
        }
    }

    // The villages' sizes follow Pareto's, and are then nudged until the total is right. That ends,
    // since a step is smaller than the tolerance, and their limits are far from their mean.
    int missing = junctions;
    for (int cell = 0; cell < map.cell_count(); ++cell) {
        int& side = map.towns_[cell].side;
        if (side == 0)
            side = std::min(max_village_side, static_cast<int>(6 / std::sqrt(dice.real(0.001, 1))));
        missing -= side * side + (map.has_interchange(cell) ? 2 : 0);
    }
    while (std::abs(missing) > 2 * max_village_side) {
        int& side = map.towns_[dice.between(0, map.cell_count() - 1)].side;
        if (side == full_side) continue;
        const int nudged =
            std::clamp(side + (missing > 0 ? 1 : -1), min_village_side, max_village_side);
        missing -= nudged * nudged - side * side;
        side = nudged;
    }
    map.place_towns();
    return map;
}

CountryMap CountryMap::city() {
    CountryMap map(5);
    for (Town& town : map.towns_) town.side = full_side;
    map.place_towns();
    return map;
}

MapCell CountryMap::draw(int cell) const {
    return Painter(*this, cell).paint();
}

void CountryMap::place_towns() {
    tests::Dice dice(22);
    for (int cell = 0; cell < cell_count(); ++cell) {
        const double slack = (full_side - towns_[cell].side) * block_metres;
        const auto start = [&](int line) {
            return line * cell_metres + block_metres + dice.real(0, slack);
        };
        towns_[cell].corner = {start(cell % width_), start(cell / width_)};
    }
}

bool CountryMap::has_interchange(int cell) const {
    const int column = cell % width_;
    const int row = cell / width_;
    return (carries_motorway(row) && column % cells_between_interchanges == 0) ||
           (carries_motorway(column) && row % cells_between_interchanges == 0);
}

}  // namespace vicinity::bench

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/types/geometry.h"

namespace vicinity::bench {

/// The OpenStreetMap objects of one cell of a CountryMap. Their ids ascend, within a cell and from
/// each cell to the next. A way may end at a node of another cell.
struct MapCell {
    struct Node {
        std::int64_t id = 0;
        Point point;
        bool has_signals = false;
    };
    struct Way {
        std::int64_t id = 0;
        std::vector<std::int64_t> nodes;
        std::vector<std::pair<const char*, std::string>> tags;
    };
    struct Restriction {
        std::int64_t id = 0;
        const char* kind = nullptr;
        std::int64_t from = 0;
        std::int64_t via = 0;
        std::int64_t to = 0;
        bool is_via_way = false;
    };

    std::vector<Node> nodes;
    std::vector<Way> ways;
    std::vector<Restriction> restrictions;
};

/// The roads of an imaginary country, the same on every run. It is a grid of square cells with a
/// town in each, and a city is a group of cells that their towns fill. Only each town's size and
/// position are kept, and a cell's roads are drawn again whenever they are asked for.
class CountryMap {
public:
    /// A square lattice of junctions.
    struct Town {
        int side = 0;
        Point corner;  ///< The south-west one, in metres.
    };

    /// With that many vertices in its car network, to within a few dozen.
    /// REQUIRES: at least 10,000 junctions.
    static CountryMap country(int junctions);

    /// One city of about 38,000 junctions.
    static CountryMap city();

    int cell_count() const { return width_ * width_; }
    MapCell draw(int cell) const;

private:
    class Painter;

    explicit CountryMap(int width) : width_(width), towns_(cell_count()) {}

    void place_towns();
    bool has_interchange(int cell) const;

    int width_;  // In cells.
    std::vector<Town> towns_;
};

}  // namespace vicinity::bench

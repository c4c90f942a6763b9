// Which rows a tile shows.
//
// A tile that meets at most `max_unthinned` rows shows them all. Any other is thinned: the map is
// divided into square cells, and of the rows that look alike at that scale, only the one with the
// lowest id is kept. Rows look alike if their boxes start in the same cell, and are the same whole
// numbers of cells wide and high. So a lone row always stays, and no shape gives way to a smaller
// one.
//
// Invariant: rows that look alike still do when the cells double in width. So thinning some of the
// rows first, or at a finer scale, does not change the result.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "index/common/vector_tile.h"

namespace vicinity::sql {

/// A box on the map, which is 2^31 steps wide, including its boundary. It starts empty.
struct Footprint {
    /// The smallest power of two that tells apart the cells of a tile at the last zoom.
    static constexpr int map_bits = 31;

    /// Of a box whose coordinates go from 0 to 1. What lies beyond the map is moved to its edge.
    static Footprint of(const Box& box);

    void add(const Footprint& other) {
        west = std::min(west, other.west);
        north = std::min(north, other.north);
        east = std::max(east, other.east);
        south = std::max(south, other.south);
    }
    bool empty() const { return west > east; }
    bool meets(const Footprint& other) const {
        return west <= other.east && other.west <= east && north <= other.south &&
               other.north <= south;
    }
    bool contains(const Footprint& other) const {
        return west <= other.west && other.east <= east && north <= other.north &&
               other.south <= south;
    }

    /// The middle of its first step, on a map that goes from 0 to 1.
    Point start() const {
        constexpr double step = 1.0 / (std::int64_t{1} << map_bits);
        return {(west + 0.5) * step, (north + 0.5) * step};
    }

    /// Its longer side; 0 if it is empty.
    std::int32_t size() const { return empty() ? 0 : std::max(east - west, south - north); }

    std::int32_t west = std::numeric_limits<std::int32_t>::max();
    std::int32_t north = std::numeric_limits<std::int32_t>::max();
    std::int32_t east = -1;
    std::int32_t south = -1;
};

/// A tile of a table, and its finest cells.
struct TileGrid {
    /// The width of a tile in its own coordinates, and the buffer around it. Both are the usual.
    static constexpr std::uint32_t extent = 4096;
    static constexpr double buffer = 64;

    /// A tile is 128 cells wide. So a cell is two to four pixels, which a dot covers.
    static constexpr int cells_across_bits = 7;

    explicit TileGrid(index::TileId id);

    /// Whether the box is narrower and lower than a cell.
    bool is_small(const Footprint& box) const { return box.size() >> cell_bits == 0; }

    /// Whether a shape with this box, which meets the window, may yet be far from it.
    bool may_miss(const Footprint& box) const { return !is_small(box) && !window.contains(box); }

    /// Whether a step is at most half a unit of the tile, so that a point's footprint rounds to the
    /// same position as the point.
    bool has_fine_steps() const { return 2 * extent <= 1U << (Footprint::map_bits - tile.zoom); }

    index::TileId tile;
    Footprint window;  ///< The tile with its buffer.
    int cell_bits;     ///< A cell is 2 to this power of steps wide.
};

/// A row that a tile may show.
struct Candidate {
    std::int64_t id = 0;
    Footprint box;
    std::uint32_t place = 0;  ///< Where its source keeps it. Between equal ids, the lower wins.
};

/// The rows of one tile.
struct TileRows {
    /// Free choices, which trade detail against the time to send and draw a tile.
    static constexpr std::size_t max_unthinned = 10'000;
    static constexpr std::size_t max_rows = 40'000;

    /// Thins them if they are too many, or if some have been left out already, with the finest
    /// cells that leave at most `max_rows`. They end up in order of id.
    void thin(const TileGrid& grid);

    /// Thins them further, with cells twice as wide. In the end one row is left.
    void coarsen(const TileGrid& grid);

    std::vector<Candidate> rows;

    /// The width of the cells by which rows have been left out; nothing if none has.
    std::optional<int> cell_bits;
};

}  // namespace vicinity::sql

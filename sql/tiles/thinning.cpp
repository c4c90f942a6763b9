#include "sql/tiles/thinning.h"

#include <bit>

namespace vicinity::sql {
namespace {

/// It is the same for rows that look alike.
std::pair<std::uint64_t, std::uint64_t> look_of(const Footprint& box, int cell_bits) {
    const auto cells = [cell_bits](std::uint64_t across, std::uint64_t down) {
        return (across >> cell_bits) << 32 | down >> cell_bits;
    };
    return {cells(box.west, box.north), cells(box.east - box.west, box.south - box.north)};
}

/// Of the rows that look alike, it keeps the first. A hash table with linear probing holds the
/// positions of those that have been kept.
void keep_first_of_each_look(std::vector<Candidate>& rows, int cell_bits) {
    constexpr std::uint64_t golden_ratio = 0x9E37'79B9'7F4A'7C15;
    constexpr std::uint32_t none = ~std::uint32_t{0};
    std::vector<std::uint32_t> buckets(std::bit_ceil(2 * rows.size() + 1), none);
    const std::size_t mask = buckets.size() - 1;
    std::uint32_t kept = 0;
    for (const Candidate row : rows) {
        const auto look = look_of(row.box, cell_bits);
        std::size_t at = ((look.second * golden_ratio + look.first) * golden_ratio >> 32) & mask;
        while (buckets[at] != none && look_of(rows[buckets[at]].box, cell_bits) != look) {
            at = (at + 1) & mask;
        }
        if (buckets[at] != none) continue;
        buckets[at] = kept;
        rows[kept++] = row;
    }
    rows.resize(kept);
}

}  // namespace

Footprint Footprint::of(const Box& box) {
    constexpr auto steps = static_cast<double>(std::int64_t{1} << map_bits);
    const auto step = [](double share) {
        return static_cast<std::int32_t>(std::min(std::max(share * steps, 0.0), steps - 1));
    };
    if (box.empty()) return {};
    return {step(box.low.x), step(box.low.y), step(box.high.x), step(box.high.y)};
}

TileGrid::TileGrid(index::TileId id)
    : tile(id), cell_bits(Footprint::map_bits - id.zoom - cells_across_bits) {
    static_assert(index::TileId::last_zoom + cells_across_bits <= Footprint::map_bits);
    // The far edges of the buffer belong to the next cells.
    const double half_step = std::ldexp(0.5, -Footprint::map_bits);
    const Box box = id.on_map(buffer / extent);
    window = Footprint::of({box.low, {box.high.x - half_step, box.high.y - half_step}});
}

void TileRows::thin(const TileGrid& grid) {
    std::ranges::sort(rows, [](const Candidate& a, const Candidate& b) {
        return a.id != b.id ? a.id < b.id : a.place < b.place;
    });
    if (!cell_bits && rows.size() <= max_unthinned) return;
    cell_bits = cell_bits.value_or(grid.cell_bits);
    keep_first_of_each_look(rows, *cell_bits);
    while (rows.size() > max_rows) coarsen(grid);
}

void TileRows::coarsen(const TileGrid& grid) {
    cell_bits = cell_bits ? *cell_bits + 1 : grid.cell_bits;
    keep_first_of_each_look(rows, *cell_bits);
}

}  // namespace vicinity::sql

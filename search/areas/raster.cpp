// The points are closed morphologically (dilated and then eroded), and blurred by a binomial
// kernel. The area is where the result is above a threshold.
#include "search/areas/raster.h"

#include <cstring>

#include "core/base/error.h"
#include "search/areas/contours.h"

namespace vicinity::search {
namespace {

/// In cells. Gaps of up to twice this are closed, which near the origin is a small city block.
constexpr int closing_radius = 3;

/// The cells around the points that no step can change.
constexpr int margin = closing_radius + 3;

/// The blur gives a lone point 4, its neighbours along the axes 2, and those on the diagonals 1.
constexpr std::uint8_t lowest_inside = 2;
constexpr std::uint8_t highest_level = 16;

/// A hole of fewer cells is filled even if it has an obstacle, since it is too small to be sure of.
constexpr std::size_t smallest_hole = 8;

/// Each takes two bytes. That is enough for a continent.
constexpr double max_cells = 2e8;
constexpr std::int32_t max_cell_coordinate = 100'000;

Error too_large_to_draw() {
    return Error(ErrorCode::too_large, "the reachable area is too large to draw")
        .with_hint("isochrone() gives its roads");
}

/// Sets each level to `combine` of those before it, at it and after it, `stride` apart. It works on
/// eight levels at once, so `combine` must not carry from one byte to the next.
void filter(const std::vector<std::uint8_t>& from, std::vector<std::uint8_t>& to,
            std::size_t stride, const auto& combine) {
    const auto word_at = [&from](std::size_t index) {
        std::uint64_t word = 0;
        std::memcpy(&word, &from[index], sizeof word);
        return word;
    };
    for (std::size_t i = stride; i + stride + sizeof(std::uint64_t) <= from.size();
         i += sizeof(std::uint64_t)) {
        const std::uint64_t word = combine(word_at(i - stride), word_at(i), word_at(i + stride));
        std::memcpy(&to[i], &word, sizeof word);
    }
}

}  // namespace

void Raster::add(std::vector<Cell>& cells, Cell cell) {
    if (std::max(std::abs(cell.x), std::abs(cell.y)) > max_cell_coordinate)
        throw too_large_to_draw();
    if (cells.empty() || cell != cells.back()) cells.push_back(cell);
}

Raster::Raster(const std::vector<Cell>& cells) : low_(cells.front()) {
    Cell high = low_;
    for (const Cell cell : cells) {
        low_ = {std::min(low_.x, cell.x), std::min(low_.y, cell.y)};
        high = {std::max(high.x, cell.x), std::max(high.y, cell.y)};
    }
    low_ = {low_.x - margin, low_.y - margin};
    width_ = high.x + margin + 1 - low_.x;
    height_ = high.y + margin + 1 - low_.y;
    if (static_cast<double>(width_) * height_ > max_cells) throw too_large_to_draw();
    levels_.resize(static_cast<std::size_t>(width_) * height_);
    for (const Cell cell : cells) levels_[index_of(cell)] = 1;
}

// The structuring element is an octagon: lines along the two axes, and one along each diagonal.
void Raster::close_gaps(Cancellation& cancellation) {
    static_assert(closing_radius == 3);
    const auto row = static_cast<std::size_t>(width_);
    const auto apply = [&](const auto& combine) {
        std::vector<std::uint8_t> next(levels_.size());
        for (const std::size_t stride : {std::size_t{1}, row, row - 1, row + 1}) {
            cancellation.check();
            filter(levels_, next, stride, combine);
            levels_.swap(next);
        }
    };
    apply([](auto before, auto own, auto after) { return before | own | after; });
    apply([](auto before, auto own, auto after) { return before & own & after; });
}

void Raster::blur() {
    const auto binomial = [](auto before, auto own, auto after) {
        return before + 2 * own + after;
    };
    std::vector<std::uint8_t> across(levels_.size());
    filter(levels_, across, 1, binomial);
    filter(across, levels_, width_, binomial);
}

// A scanline flood fill, which clears the flags that it takes.
std::vector<Raster::Run> Raster::flood(std::size_t start,
                                       std::vector<std::uint8_t>& is_pending) const {
    const auto row = static_cast<std::size_t>(width_);
    std::vector<Run> runs;
    for (std::vector seeds{start}; !seeds.empty();) {
        std::size_t first = seeds.back();
        seeds.pop_back();
        if (is_pending[first] == 0) continue;
        const std::size_t row_start = first - first % row;
        std::size_t end = first;
        while (first > row_start && is_pending[first - 1] != 0) --first;
        while (end < row_start + row && is_pending[end] != 0) ++end;
        std::memset(&is_pending[first], 0, end - first);
        runs.emplace_back(first, end);
        for (const std::size_t beside : {first - row, first + row}) {
            if (beside >= levels_.size()) continue;  // Before the first row, it has wrapped.
            for (std::size_t i = beside; i < beside + (end - first); ++i) {
                if (is_pending[i] != 0 && (i == beside || is_pending[i - 1] == 0))
                    seeds.push_back(i);
            }
        }
    }
    return runs;
}

Raster::Hole Raster::hole_of(const std::vector<Run>& runs) const {
    const auto cell_at = [this](std::size_t index) {
        return Cell{low_.x + static_cast<std::int32_t>(index % width_),
                    low_.y + static_cast<std::int32_t>(index / width_)};
    };
    Cell low = cell_at(runs.front().first);
    Cell high = cell_at(runs.back().first);
    for (const auto& [first, end] : runs) {
        low.x = std::min(low.x, cell_at(first).x);
        high.x = std::max(high.x, cell_at(end - 1).x);
    }
    return {low, high, [this, low, high, &runs](Cell cell) {
                if (cell.x < low.x || cell.x > high.x || cell.y < low.y || cell.y > high.y)
                    return false;
                const auto run = std::ranges::upper_bound(runs, index_of(cell), {}, &Run::second);
                return run != runs.end() && run->first <= index_of(cell);
            }};
}

void Raster::fill_holes(const HasObstacle& has_obstacle, Cancellation& cancellation) {
    std::vector<std::uint8_t> is_pending(levels_.size());
    std::ranges::transform(levels_, is_pending.begin(),
                           [](std::uint8_t level) { return level < lowest_inside; });
    flood(0, is_pending);  // What surrounds the area.
    for (std::size_t start = 0; start < levels_.size(); ++start) {
        if (is_pending[start] == 0) continue;
        cancellation.poll();
        std::vector<Run> runs = flood(start, is_pending);
        std::ranges::sort(runs);
        std::size_t size = 0;
        for (const auto& [first, end] : runs) size += end - first;
        if (size >= smallest_hole && has_obstacle(hole_of(runs))) continue;
        for (const auto& [first, end] : runs)
            std::memset(&levels_[first], highest_level, end - first);
    }
}

Geometry Raster::trace(const HasObstacle& has_obstacle, Cancellation& cancellation) && {
    close_gaps(cancellation);
    blur();
    fill_holes(has_obstacle, cancellation);
    Geometry area = trace_contours(levels_, width_, lowest_inside, cancellation);
    area.transform([this](Point& point) { point = {point.x + low_.x, point.y + low_.y}; });
    return area;
}

}  // namespace vicinity::search

// Straight paths across an open area, such as a square, so that a route need not follow its edge.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/base/cancellation.h"
#include "core/types/space.h"

namespace vicinity::datasets {

/// An area on the sphere, given by the sides of its rings, in any order and direction. Holes are
/// told from the rest by the even-odd rule. A corner that is on no side is an entry within the
/// area, such as the top of a subway's stairs.
struct OpenArea {
    struct Corner {
        Point point;            ///< In whole ten-millionths of a degree, as OpenStreetMap has them.
        bool is_entry = false;  ///< Whether a route can enter or leave the area here.
    };

    /// The indexes of two different corners.
    using Link = std::pair<std::uint32_t, std::uint32_t>;

    /// The answer for a point on a side is arbitrary.
    bool contains(Point point) const;

    std::vector<Corner> corners;
    std::vector<Link> sides;
};

/// The longest that a walk between two entries may be, as a multiple of the shortest that stays in
/// the area. A free choice: a closer one needs more crossings.
inline constexpr double max_crossing_stretch = 1.05;

/// The most corners that an area with crossings may have. A free choice, since the time is cubic in
/// them at worst.
inline constexpr std::size_t max_area_corners = 1000;

/// Links that lie inside the area, and that with its sides join any two entries within
/// `max_crossing_stretch`. There are none if its rings are not closed, or it has too many corners,
/// or it spans a degree or more.
std::vector<OpenArea::Link> crossings_of(const OpenArea& area, Cancellation& cancellation);

}  // namespace vicinity::datasets

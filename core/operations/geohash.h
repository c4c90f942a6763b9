// A geohash names a cell of longitude and latitude. Its bits, five to a character, halve the globe
// by longitude and by latitude in turn, so a prefix names a cell that contains it.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/types/space.h"

namespace vicinity {

/// A double has few bits left after the 50 that this many characters give each coordinate.
inline constexpr std::size_t full_geohash_length = 20;

std::string geohash_of(Point point, std::size_t length);

/// That of the smallest cell that holds the box, up to the full length. It may be empty.
std::string geohash_around(const Box& box);

/// @throws Error `invalid_argument` for a character that no geohash has.
Box geohash_cell(std::string_view geohash);

}  // namespace vicinity

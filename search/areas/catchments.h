#pragma once

#include "search/routing/road_cells.h"

namespace vicinity::search {

/// The cells of `road_cells` as areas: the ground that is nearer to a row's roads than to any
/// others, as far as a few blocks from them. They are valid polygons or multi-polygons, and do not
/// overlap.
std::map<RowId, Geometry> catchments(const index::SnappedRows& rows,
                                     std::span<const index::Slot> slots,
                                     Cancellation& cancellation);

}  // namespace vicinity::search

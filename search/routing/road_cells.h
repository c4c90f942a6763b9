#pragma once

#include <map>

#include "core/types/geometry.h"
#include "index/snapped/snapped_rows.h"

namespace vicinity::search {

/// The network Voronoi cells as geometry: for each row, by id, the pieces of road from which it is
/// the nearest. Ties go to the lowest id, and a row that gets no road has no entry. A row
/// with a shape counts as its point.
std::map<RowId, Geometry> road_cells(const index::SnappedRows& rows,
                                     std::span<const index::Slot> slots,
                                     Cancellation& cancellation);

}  // namespace vicinity::search

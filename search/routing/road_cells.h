#pragma once

#include <map>

#include "core/types/geometry.h"
#include "index/snapped/snapped_rows.h"

namespace vicinity::search {

/// The part of an edge, between two ascending fractions, from which a row is the nearest.
struct OwnedRoad {
    RowId row;
    EdgeId edge;
    double from = 0;
    double to = 0;
};

/// The network Voronoi cells, in the order of the edges. Ties go to the lowest id. A row with a
/// shape counts as its point.
std::vector<OwnedRoad> owned_roads(const index::SnappedRows& rows,
                                   std::span<const index::Slot> slots, Cancellation& cancellation);

/// The same as a multi-line for each row, by id. A row that gets no road has no entry.
std::map<RowId, Geometry> road_cells(const index::SnappedRows& rows,
                                     std::span<const index::Slot> slots,
                                     Cancellation& cancellation);

}  // namespace vicinity::search

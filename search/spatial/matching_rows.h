#pragma once

#include "search/common/workspace.h"
#include "search/spatial/indexed_geometries.h"
#include "search/spatial/query_geometry.h"

namespace vicinity::search {

/// "row RELATION other", or, if it has a distance, that they are at most so far apart.
struct SpatialCondition {
    Relation relation = Relation::intersects;
    std::optional<double> distance;
};

/// Finds the rows that meet a condition, by filter and refine (Orenstein, "Redundancy in Spatial
/// Databases"): the trees' boxes rule out most rows, and the rest are tested exactly.
class MatchingRows {
public:
    MatchingRows(IndexedGeometries& rows, QueryGeometry& other, SpatialCondition condition,
                 Cancellation& cancellation)
        : rows_(rows), other_(other), condition_(condition), cancellation_(cancellation) {}

    /// Appends their ids, in no particular order.
    void find_all(std::vector<RowId>& ids, SearchStats& work);

    /// Tests one row, without the trees.
    bool includes(RowId id);

private:
    void search(const auto& may_match, std::vector<RowId>& ids, SearchStats& work);
    bool includes_point(const SpatialItem& item);

    IndexedGeometries& rows_;
    QueryGeometry& other_;
    SpatialCondition condition_;
    Cancellation& cancellation_;
};

/// Sorts distinct ids.
void sort_ids(std::vector<RowId>& ids);

}  // namespace vicinity::search

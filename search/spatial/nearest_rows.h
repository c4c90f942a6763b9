#pragma once

#include <queue>

#include "search/common/workspace.h"
#include "search/spatial/indexed_geometries.h"
#include "search/spatial/query_geometry.h"

namespace vicinity::search {

/// Yields the rows that have a geometry in order of distance, by best-first search (Hjaltason and
/// Samet, "Distance Browsing in Spatial Databases"). Unlike a FIND, it measures to a row's own
/// geometry, and needs no count beforehand.
///
/// Invariant: every row that has not been yielded is in the queue or under a node that is, with a
/// key that is not above its distance. Among equal keys the measured rows come last, so when one is
/// at the front, all the others at that distance are right behind it. It ends because an entry is
/// only ever replaced by entries of a lower level.
class NearestRows {
public:
    /// `from` must not be empty.
    NearestRows(IndexedGeometries& rows, QueryGeometry& from, Cancellation& cancellation,
                SearchStats& work);

    /// Appends the rows at the next distance in ascending order, and returns that distance. Nothing
    /// if no row is left.
    std::optional<double> next(std::vector<RowId>& ids);

private:
    static constexpr int measured = -1;

    struct Entry {
        double key = 0;
        int level = 0;  // A node's level, 0 for a shape that is yet to be measured, or `measured`.
        std::int64_t number = 0;  // The node's within its level, or the row's id.
        bool is_loose = false;

        bool operator>(const Entry& other) const {
            return std::tie(key, other.level, number) > std::tie(other.key, level, other.number);
        }
    };

    PackedRTree tree(bool is_loose) const;
    double lower_bound(const BoundingBox& box);
    void open(const Entry& node);
    void add(const SpatialItem& item);

    IndexedGeometries& rows_;
    QueryGeometry& from_;
    Cancellation& cancellation_;
    SearchStats& work_;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace vicinity::search

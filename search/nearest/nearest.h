// Nearest and range queries. Each method has a file; all give the same hits, in the same order.
#pragma once

#include <functional>
#include <vector>

#include "index/hierarchy/hierarchy.h"
#include "index/snapped/nearest_labels.h"
#include "index/snapped/network_voronoi.h"
#include "search/common/keyword_filter.h"
#include "search/common/straight_origin.h"
#include "search/common/workspace.h"
#include "search/routing/road_origin.h"

namespace vicinity::search {

struct NearestQuery {
    static constexpr std::size_t every_row = std::numeric_limits<std::size_t>::max();

    const KeywordFilter& matching;
    /// Empty if there is no WHERE. It is called only for live rows, but perhaps again for one.
    std::function<bool(Slot)> where;
    std::size_t count = every_row;   ///< At least 1.
    double within = infinity;        ///< Inclusive.
    double relevance_factor = 1000;  ///< Neither factor is negative.
    double distance_factor = 1;
    /// How far a search is expected to go. A wrong guess costs time, but changes no answer.
    double horizon = infinity;
};

struct Hit {
    double score = 0;
    double distance = 0;
    RowId id;
    Slot slot = 0;
    KeywordMask matched = 0;

    bool operator==(const Hit&) const = default;
};

/// The brute-force references, which measure and score every row.
std::vector<Hit> scan_straight(const NearestQuery& query, const StraightOrigin& origin,
                               SearchContext context);
std::vector<Hit> scan_roads(const NearestQuery& query, const RoadOrigin& origin,
                            SearchContext context);

/// Searches the table's packed R-tree best first, once for each keyword.
std::vector<Hit> search_tree(const NearestQuery& query, const StraightOrigin& origin,
                             SearchContext context);

/// Grows a shortest-path tree until no row beyond it could rank. Quickest when matches are dense.
std::vector<Hit> expand(const NearestQuery& query, const RoadOrigin& origin, SearchContext context);

/// As `expand`, but it crosses each Voronoi cell in one step. Every row of the base that matches
/// must be one of the generators.
std::vector<Hit> cross_cells(const NearestQuery& query, const RoadOrigin& origin,
                             const index::NetworkVoronoi& voronoi, SearchContext context);

/// How `search_hierarchy` finds one source's rows. With neither index, it measures them one by one.
struct SourceIndex {
    std::shared_ptr<const index::TargetIndex> targets;  ///< It needs the pruned hierarchy.
    std::shared_ptr<const index::CellIndex> cells;      ///< Used only if there is no other.
};

/// Searches upward from the origin in the contraction hierarchy, and then down to each source's
/// rows. `indexes` has an entry for each of the keyword filter's sources.
std::vector<Hit> search_hierarchy(const NearestQuery& query, const RoadOrigin& origin,
                                  const index::Hierarchy& hierarchy,
                                  std::span<const SourceIndex> indexes, SearchContext context);

/// Reads the answer from the labels of the nodes that the origin links to. The labels must have
/// been built from exactly the rows that pass MATCHING and WHERE, with at least `count` for each
/// node, and those rows must all be equally relevant.
std::vector<Hit> read_labels(const NearestQuery& query, const RoadOrigin& origin,
                             const index::NearestLabels& labels, SearchContext context);

}  // namespace vicinity::search

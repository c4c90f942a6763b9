#pragma once

#include "planner/find/plan.h"
#include "search/nearest/nearest.h"

namespace vicinity::planner {

/// What the planner knows besides the query, whose keyword filter has the keywords' frequencies.
struct NearestFacts {
    const index::RoadNetwork* network = nullptr;  ///< Null for straight lines.
    /// The selectivity of WHERE: the share of the rows that pass it.
    double where_selectivity = 1;
    /// Whether WHERE needs no more evaluating, so that testing a row is at most a bitmap look-up.
    bool where_is_known = true;
    /// With the target indexes that have been built already.
    std::span<const search::SourceIndex> source_indexes;
    /// The number of steps in a network Voronoi index that covers the query, if there is one.
    std::optional<std::size_t> voronoi_steps;
};

/// @throws Error `invalid_argument` if a forced method needs a network and there is none.
Plan plan_nearest(const search::NearestQuery& query, const NearestFacts& facts, Method forced);

/// For NearestQuery::horizon.
double choose_horizon(const search::NearestQuery& query, const NearestFacts& facts);

/// Whether the index makes the source quicker to search. A few rows are sooner measured one by one.
bool is_worth_a_cell_index(const search::KeywordFilter::Source& source);
bool is_worth_a_target_index(const search::KeywordFilter::Source& source,
                             const index::SnappedRows& rows);

/// Whether a correlated FIND that has made `calls` searches should plan again. Target indexes may
/// have been built in the background by then, or the rows that pass WHERE may be known. It plans
/// after 1, 2, 4... searches, so planning takes an ever smaller share of the time.
bool is_due_for_planning(std::size_t calls);

/// Whether to search only the `passing` rows, those known to pass WHERE, in place of each
/// keyword's.
bool is_worth_narrowing(const search::KeywordFilter& filter, std::size_t passing);

/// How many rows a search that went by distance would have to test against WHERE.
double expected_tests(const search::NearestQuery& query, double where_selectivity);

/// Whether a correlated FIND, having done this much work in `calls` searches, should build
/// NearestLabels and answer its remaining origins from them. As in the ski-rental problem, it waits
/// until the work would have paid for the labels, so building them at worst doubles the cost.
bool is_worth_labelling(const search::NearestQuery& query, const index::RoadNetwork& network,
                        const search::SearchStats& so_far, std::size_t calls);

}  // namespace vicinity::planner

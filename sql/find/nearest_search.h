#pragma once

#include "planner/find/nearest_plan.h"
#include "sql/find/find_source.h"
#include "sql/find/spatial_index.h"

namespace vicinity::sql {

/// A nearest or range query that lacks only its origin. A correlated FIND keeps one for as long as
/// its other arguments stay the same, so that its origins share the keywords, the WHERE and the
/// plan.
///
/// Once its searches have cost as much as one multi-source search from all the matching rows would,
/// it runs that search and stores the nearest rows at every node. Later origins look them up.
class NearestSearch {
public:
    struct Bounds {
        std::size_t count;
        double within;
        double relevance_factor;
        double distance_factor;
    };

    /// `network` is null for straight lines. It and the source must outlive the search's use.
    NearestSearch(IndexAccess& indexes, const FindSpec& spec, FindSource& source,
                  Arguments arguments, Bounds bounds, const Network* network,
                  std::span<const SpatialIndex> spatial_indexes);

    /// The plan for the next origin. Call it before each `run`.
    const planner::Plan& plan();

    /// In straight lines, and along the network.
    std::vector<search::Hit> run(const search::StraightOrigin& origin,
                                 search::SearchContext search_context);
    std::vector<search::Hit> run(const index::TripEnd& origin,
                                 search::SearchContext search_context);

    const search::KeywordFilter& matching() const { return *matching_; }
    const std::vector<std::string>& keywords() const { return keywords_; }

    /// Null for straight lines.
    const index::SnappedRows* snapped() const { return snapped_.get(); }

private:
    void find_target_indexes();
    void prepare_hierarchy();
    std::shared_ptr<const index::NetworkVoronoi> voronoi() const;
    std::vector<search::Hit> search_roads(const search::RoadOrigin& origin,
                                          search::SearchContext search_context);

    IndexAccess& indexes_;
    FindSource& source_;
    const Network* network_;
    planner::Method forced_;
    index::Direction direction_;
    std::vector<std::string> keywords_;
    std::unique_ptr<search::KeywordFilter> matching_;
    search::NearestQuery query_;
    std::shared_ptr<const index::SnappedRows> snapped_;
    storage::Serial voronoi_index_ = 0;

    std::optional<planner::Plan> plan_;
    std::shared_ptr<const index::Hierarchy> hierarchy_;
    std::vector<search::SourceIndex> source_indexes_;
    std::shared_ptr<const index::NetworkVoronoi> voronoi_;
    std::optional<index::NearestLabels> labels_;
    search::SearchStats work_;
    std::size_t calls_ = 0;
};

}  // namespace vicinity::sql

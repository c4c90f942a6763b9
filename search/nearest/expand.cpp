// Incremental network expansion (Papadias, Zhang, Mamoulis and Tao, "Query Processing in Spatial
// Network Databases"), optionally over the steps of a network Voronoi diagram.
//
// Dijkstra's algorithm settles nodes, and the matching rows beside them wait in a second queue.
// Invariant: a row is taken only when its cost is not above the frontier, so rows are taken in
// order of exact cost, and `ceiling_` bounds the relevance of the live rows not yet taken. It stops
// when a row of that relevance at the next cost could not rank, or when both queues are empty.
#include <map>

#include "core/base/assert.h"
#include "search/nearest/nearest.h"
#include "search/nearest/ranking.h"
#include "search/routing/shortest_paths.h"

namespace vicinity::search {
namespace {

class Expansion {
public:
    /// Without `voronoi`, it follows the network's own arcs throughout.
    Expansion(const NearestQuery& query, const RoadOrigin& origin,
              const index::NetworkVoronoi* voronoi, SearchContext context)
        : filter_(query.matching),
          voronoi_(voronoi),
          origin_(origin),
          network_(origin.rows.network()),
          context_(context),
          paths_(network_, origin.end, origin.direction, context),
          ranking_(query),
          ceiling_(filter_.ceiling()) {
        context_.workspace.seen_rows.clear();
        if (voronoi == nullptr) return;
        // Some cells must be searched arc by arc: the origin's, because steps start only at
        // entries, and those beside a delta row, because steps lead only to rows of the base.
        SmallSet& open_cells = context_.workspace.seen_nodes;
        open_cells.clear();
        open_cells.insert(index::NetworkVoronoi::unmapped);
        const auto open = [&](const index::Link& link) {
            open_cells.insert(voronoi->cell(link.node));
        };
        network_.for_each_link(origin.end, origin.direction, open);
        for (const Slot slot : filter_.delta_rows()) {
            origin.rows.for_each_link(slot, opposite(origin.direction), open);
        }
    }

    std::vector<Hit> run() && {
        origin_.for_each_direct_trip([this](Slot slot) { return wants(slot); },
                                     [this](Slot slot, Cost cost) {
                                         met_.push({cost, slot});
                                     });
        // `count_levels` visits every matching row, so it is put off until the search has done
        // about as much work itself. A node is assumed to cost as much as 8 rows.
        std::size_t until_count = filter_.max_rows() / 8 + 1;
        for (;;) {
            const Cost frontier = paths_.frontier();
            const bool row_is_next = !met_.empty() && met_.top().key <= frontier;
            const Cost cost = row_is_next ? met_.top().key : frontier;
            if (!cost.is_finite() || ceiling_ < 0 ||
                !ranking_.has_room_for(ceiling_, network_.to_units(cost))) {
                return std::move(ranking_).finish();
            }
            if (row_is_next) {
                take(met_.pop());
            } else {
                go_on_from(paths_.pop(), frontier);
                if (--until_count == 0) count_levels();
            }
        }
    }

private:
    void go_on_from(NodeId node, Cost cost) {
        if (voronoi_ == nullptr || context_.workspace.seen_nodes.contains(voronoi_->cell(node))) {
            paths_.follow_arcs(node);
            return meet_rows_beside(network_.graph().vertex(node));
        }
        for (const index::NetworkVoronoi::Step& step : voronoi_->steps(node)) {
            const Slot slot = step.target & ~index::NetworkVoronoi::row_flag;
            if (slot == step.target) {
                paths_.relax({step.target}, cost + step.cost);
            } else if (wants(slot)) {
                met_.push({cost + step.cost, slot});
            }
        }
    }

    bool wants(Slot slot) {
        ++context_.stats.rows;
        return filter_.takes(slot);
    }

    void meet_rows_beside(VertexId vertex) {
        origin_.rows.for_each_end_beside(
            vertex, [this](Slot slot) { return wants(slot); },
            [this](Slot slot, const index::TripEnd& end) {
                if (const Cost cost = paths_.cost(end); cost.is_finite()) met_.push({cost, slot});
            });
    }

    void take(Reached row) {
        context_.cancellation.poll();
        if (!context_.workspace.seen_rows.insert(row.number)) return;
        const KeywordMask mask = filter_.mask(row.number);
        ranking_.offer(row.number, mask, network_.to_units(row.key));
        if (unseen_.empty() || filter_.table().is_dead(row.number)) return;
        const auto level = unseen_.find(filter_.relevance(mask));
        VICINITY_ASSERT(level != unseen_.end());
        if (--level->second == 0) unseen_.erase(level);
        lower_ceiling();
    }

    /// Counts the rows not yet taken at each level of relevance. From then on the ceiling drops as
    /// each level is exhausted, so the search does not cross the map for a row that does not exist.
    void count_levels() {
        const auto count = [this](Slot slot, KeywordMask mask) {
            if (origin_.rows.is_on_network(slot) && !context_.workspace.seen_rows.contains(slot)) {
                ++unseen_[filter_.relevance(mask)];
            }
        };
        for (const KeywordFilter::Source& source : filter_.sources()) {
            filter_.for_each_row(source, count);
        }
        for (const Slot slot : filter_.delta_rows()) count(slot, filter_.mask(slot));
        lower_ceiling();
    }

    void lower_ceiling() { ceiling_ = unseen_.empty() ? -1 : unseen_.rbegin()->first; }

    const KeywordFilter& filter_;
    const index::NetworkVoronoi* voronoi_;
    const RoadOrigin& origin_;
    const index::RoadNetwork& network_;
    SearchContext context_;
    ShortestPaths paths_;
    Ranking ranking_;
    // No row still to be taken is more relevant. Negative when there is none.
    double ceiling_;
    MinHeap<Reached> met_;
    // How many rows are still to be taken, by relevance. Empty until `count_levels`.
    std::map<double, std::size_t> unseen_;
};

}  // namespace

std::vector<Hit> expand(const NearestQuery& query, const RoadOrigin& origin,
                        SearchContext context) {
    return Expansion(query, origin, nullptr, context).run();
}

std::vector<Hit> cross_cells(const NearestQuery& query, const RoadOrigin& origin,
                             const index::NetworkVoronoi& voronoi, SearchContext context) {
    return Expansion(query, origin, &voronoi, context).run();
}

}  // namespace vicinity::search

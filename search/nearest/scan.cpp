#include "search/nearest/nearest.h"
#include "search/nearest/ranking.h"
#include "search/routing/shortest_paths.h"

namespace vicinity::search {
namespace {

std::vector<Hit> scan(const NearestQuery& query, SearchContext context, const auto& distance_to) {
    const KeywordFilter& matching = query.matching;
    Ranking ranking(query);
    for (Slot slot = 0; slot < matching.table().slot_count(); ++slot) {
        context.cancellation.poll();
        ++context.stats.rows;
        const KeywordMask mask = matching.mask(slot);
        if (matching.admits(mask)) ranking.offer(slot, mask, distance_to(slot));
    }
    return std::move(ranking).finish();
}

}  // namespace

std::vector<Hit> scan_straight(const NearestQuery& query, const StraightOrigin& origin,
                               SearchContext context) {
    const index::TableSnapshot& table = query.matching.table();
    return scan(query, context, [&](Slot slot) { return origin.distance(table, slot); });
}

std::vector<Hit> scan_roads(const NearestQuery& query, const RoadOrigin& origin,
                            SearchContext context) {
    ShortestPaths paths(origin.rows.network(), origin.end, origin.direction, context);
    while (paths.frontier().is_finite()) paths.settle();
    return scan(query, context, [&](Slot slot) { return paths.distance(origin, slot); });
}

}  // namespace vicinity::search

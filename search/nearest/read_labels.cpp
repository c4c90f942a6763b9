#include "search/nearest/nearest.h"
#include "search/nearest/ranking.h"

namespace vicinity::search {

std::vector<Hit> read_labels(const NearestQuery& query, const RoadOrigin& origin,
                             const index::NearestLabels& labels, SearchContext context) {
    const index::RoadNetwork& network = origin.rows.network();
    std::vector<Reached>& found = context.workspace.settled;
    found.clear();
    network.for_each_link(origin.end, origin.direction, [&](const index::Link& link) {
        for (const auto& label : labels.labels(link.node)) {
            found.push_back({link.cost + label.cost, label.slot});
        }
    });
    origin.for_each_direct_trip([&labels](Slot slot) { return labels.has_row(slot); },
                                [&found](Slot slot, Cost cost) {
                                    found.push_back({cost, slot});
                                });
    std::ranges::sort(found, {}, [](const Reached& row) { return std::pair(row.number, row.key); });
    context.stats.rows += found.size();
    Ranking ranking(query);
    for (std::size_t i = 0; i < found.size(); ++i) {
        const auto [cost, slot] = found[i];
        if (i == 0 || found[i - 1].number != slot) {
            ranking.keep(slot, query.matching.mask(slot), network.to_units(cost));
        }
    }
    return std::move(ranking).finish();
}

}  // namespace vicinity::search

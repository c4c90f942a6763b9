// The indexes that are built on a road network.
#include "index/registry/indexes.h"

namespace vicinity::index {
namespace {

using storage::Catalog;
using storage::Serial;

std::vector<Slot> generators_of(const TableIndex& base,
                                const std::optional<storage::IndexRecord::Source>& source) {
    std::vector<std::shared_ptr<const SlotSet>> sets;
    WordSplitter splitter;
    for (const std::string& text : source ? source->keywords : std::vector<std::string>()) {
        sets.push_back(base.keywords().find(Keyword::parse(text, splitter)));
    }
    std::vector<Slot> slots;
    for (Slot slot = 0; slot < base.size(); ++slot) {
        const auto holds = [slot](const auto& set) { return set->contains(slot); };
        if (source && source->matches_any ? std::ranges::any_of(sets, holds)
                                          : std::ranges::all_of(sets, holds)) {
            slots.push_back(slot);
        }
    }
    return slots;
}

storage::IndexFileKey voronoi_key(const TableState& state, const NetworkVersion& network,
                                  Serial index, Direction direction) {
    return {direction == Direction::forward ? kind::voronoi : kind::reverse_voronoi, state.table,
            state.base_position, network.id(), index};
}

}  // namespace

std::shared_ptr<const RoadTileIndex> Indexes::road_tiles(Catalog& catalog,
                                                         const NetworkVersion& network,
                                                         Cancellation& cancellation) {
    return cache_.obtain<RoadTileIndex>(
        catalog, {kind::map, 0, 0, network.id()}, cancellation,
        [&] { return RoadTileIndex::build(*network.roads, cancellation); });
}

std::shared_ptr<const SnappedRows> Indexes::snapped_rows(Catalog& catalog, const TableState& state,
                                                         const NetworkVersion& network,
                                                         Cancellation& cancellation) {
    const std::shared_ptr<Recent> known = recent(state.table);
    std::shared_ptr<const SnappedRows> earlier;
    {
        const std::scoped_lock lock(mutex_);
        earlier = known->snapped[network.id()];
    }
    if (earlier && &earlier->table() == state.snapshot.get() &&
        &earlier->network() == network.roads.get()) {
        return earlier;
    }
    const auto snap_index = cache_.obtain<SnapIndex>(
        catalog, {kind::snap_index, state.table, state.base_position, network.id()}, cancellation,
        [&] {
            return SnapIndex::build(state.snapshot->base(), *network.roads,
                                    network.parallel(cancellation));
        });
    // Snapping the delta is part of the index, and all later statements share the result.
    const Cancellation::Pause pause(cancellation);
    auto snapped = std::make_shared<const SnappedRows>(state.snapshot, network.roads, snap_index,
                                                       earlier.get(), cancellation);
    const std::scoped_lock lock(mutex_);
    return known->snapped[network.id()] = snapped;
}

std::function<storage::Arrays(Cancellation&)> Indexes::voronoi_builder(
    Catalog& catalog, const TableState& state, const NetworkVersion& network, Serial index,
    Direction direction, Cancellation& cancellation) {
    std::optional<storage::IndexRecord::Source> source;
    for (const storage::IndexRecord& record : catalog.indexes()) {
        if (record.id == index) source = record.sources.front();
    }
    return [source, direction,
            rows = snapped_rows(catalog, state, network, cancellation)](Cancellation& own) {
        return NetworkVoronoi::build(*rows, generators_of(rows->table().base(), source), direction,
                                     own);
    };
}

std::shared_ptr<const NetworkVoronoi> Indexes::voronoi(Catalog& catalog, const TableState& state,
                                                       const NetworkVersion& network, Serial index,
                                                       Direction direction,
                                                       Cancellation& cancellation) {
    const storage::IndexFileKey key = voronoi_key(state, network, index, direction);
    const auto build = [&] {
        return voronoi_builder(catalog, state, network, index, direction,
                               cancellation)(cancellation);
    };
    if (network.version == 0)
        return cache_.obtain<NetworkVoronoi>(catalog, key, cancellation, build);
    return network.voronoi(key)->get(
        cancellation, [&] { return std::make_shared<const NetworkVoronoi>(build()); });
}

std::shared_ptr<const NetworkVoronoi> Indexes::voronoi_if_ready(Catalog& catalog,
                                                                const TableState& state,
                                                                const NetworkVersion& network,
                                                                Serial index, Direction direction,
                                                                Cancellation& cancellation) {
    if (network.version == 0)
        return voronoi(catalog, state, network, index, direction, cancellation);
    const storage::IndexFileKey key = voronoi_key(state, network, index, direction);
    const auto diagram = network.voronoi(key);
    if (diagram->is_ready()) return diagram->peek();
    const auto build = voronoi_builder(catalog, state, network, index, direction, cancellation);
    network.post(fmt::format("{} {}", key.kind, index), [&] {
        return [diagram, build](const NetworkVersion& /*self*/, Cancellation& own) {
            diagram->get(own, [&] { return std::make_shared<const NetworkVoronoi>(build(own)); });
        };
    });
    return nullptr;
}

}  // namespace vicinity::index

#include "index/registry/networks.h"

#include "index/hierarchy/pruning.h"
#include "index/network/network_file.h"
#include "index/registry/cost_log.h"
#include "index/registry/index_kinds.h"

namespace vicinity::index {
namespace {

/// The present version and the one before it, which older transactions may still ask for.
constexpr std::size_t versions_kept = 2;

/// A network with more nodes than this stores its pruned hierarchy, which takes several times the
/// space of the rest. A smaller one works it out again after each start, in well under a second.
constexpr std::uint32_t max_nodes_without_shortcuts = 500'000;

storage::Arrays build_shortcuts(const RoadNetwork& roads, const NodeOrder& order,
                                Parallel parallel) {
    return prune(
        {std::make_shared<const ShortcutGraph>(roads.graph(), order, parallel.cancellation),
         roads.metric(), parallel},
        parallel);
}

/// Whether the changes cover every edge that does not have its loaded cost.
bool replaces_all(const Metric& metric, const RoadGeometry& geometry,
                  std::span<const CostChange> changes) {
    const std::size_t replaced = std::ranges::count_if(changes, [&](const CostChange& change) {
        return metric.cost(change.edge) != geometry.loaded_cost(change.edge);
    });
    return replaced == metric.changed_count();
}

}  // namespace

void Networks::store(storage::Catalog& catalog, storage::Serial network, NetworkData data,
                     Cancellation& cancellation) {
    catalog.store_index_file({kind::graph, 0, 0, network}, encode_network(data));
    // Nothing is snapped here, and the segments would take a sixth of the memory.
    data.segment_order = std::vector<std::uint32_t>();
    const RoadNetwork roads(std::move(data));
    const storage::Arrays order =
        NodeOrder::build(roads.geometry(), roads.graph(), {pool_, cancellation});
    catalog.store_index_file({kind::hierarchy, 0, 0, network}, order);
    if (roads.node_count() <= max_nodes_without_shortcuts) return;
    catalog.store_index_file({kind::shortcuts, 0, 0, network},
                             build_shortcuts(roads, NodeOrder(order), {pool_, cancellation}));
}

Networks::Version Networks::open(storage::Catalog& catalog, storage::Serial network,
                                 Cancellation& cancellation) {
    std::shared_ptr<const RoadNetwork> roads;
    try {
        roads = cache_.obtain<RoadNetwork>(catalog, {kind::graph, 0, 0, network}, cancellation,
                                           nullptr);
    } catch (Error& error) {
        if (error.code == ErrorCode::corrupt)
            error.hint = "REFRESH NETWORK builds the network again";
        throw;
    }
    const Parallel parallel{pool_, cancellation};
    const auto order = cache_.obtain<NodeOrder>(
        catalog, {kind::hierarchy, 0, 0, network}, cancellation,
        [&] { return NodeOrder::build(roads->geometry(), roads->graph(), parallel); });
    std::shared_ptr<const Hierarchy> pruned;
    if (roads->node_count() > max_nodes_without_shortcuts) {
        pruned =
            cache_.obtain<Hierarchy>(catalog, {kind::shortcuts, 0, 0, network}, cancellation,
                                     [&] { return build_shortcuts(*roads, *order, parallel); });
        // Cell indexes need one order for every version, and a lost order may be rebuilt otherwise.
        if (!std::ranges::equal(pruned->ranks(), order->ranks())) pruned = nullptr;
    }
    return std::make_shared<const NetworkVersion>(
        std::make_shared<NetworkVersion::Common>(network, *order, pool_, background_), 0,
        std::move(roads), std::move(pruned));
}

std::shared_ptr<Networks::Versions> Networks::versions_of(storage::Serial network) {
    const std::scoped_lock lock(mutex_);
    std::shared_ptr<Versions>& versions = networks_[network];
    if (!versions) versions = std::make_shared<Versions>();
    return versions;
}

void Networks::remember(std::deque<Version>& list, Version version) {
    Version evicted;  // Declared first, so that it is freed outside the lock.
    const std::scoped_lock lock(mutex_);
    if (!list.empty() && list.front() == version) return;
    std::erase(list, version);
    list.push_front(std::move(version));
    if (list.size() <= versions_kept) return;
    evicted = std::move(list.back());
    list.pop_back();
}

Networks::Version Networks::find(Versions& versions, storage::Serial version, bool is_writing) {
    const auto is_wanted = [version](const Version& one) { return one->version == version; };
    Version found;
    {
        const std::scoped_lock lock(mutex_);
        for (const auto* list : {&versions.of_readers, &versions.of_writers}) {
            const auto place = std::ranges::find_if(*list, is_wanted);
            if (place != list->end()) found = *place;
        }
    }
    if (found && !is_writing) remember(versions.of_readers, found);
    return found;
}

Networks::Version Networks::get(storage::Catalog& catalog, storage::Serial network,
                                storage::Serial version, Cancellation& cancellation) {
    const std::shared_ptr<Versions> versions = versions_of(network);
    Version loaded =
        versions->loaded.get(cancellation, [&] { return open(catalog, network, cancellation); });
    if (version == 0) return loaded;
    const bool is_writing = catalog.connection().is_writing();
    if (Version found = find(*versions, version, is_writing)) return found;
    const Cancellation::Pause pause(cancellation);
    const auto replaying = cancellation.acquire(versions->replaying);
    if (Version found = find(*versions, version, is_writing)) return found;
    auto replayed = std::make_shared<const NetworkVersion>(
        loaded->common(), version,
        std::make_shared<const RoadNetwork>(
            *loaded->roads, changes_in_force(catalog, network, loaded->roads->geometry())),
        nullptr);
    remember(versions->of_readers, replayed);
    return replayed;
}

void Networks::change(storage::Catalog& catalog, const NetworkVersion& present,
                      std::span<const CostChange> changes, Cancellation& cancellation) {
    if (changes.empty()) return;
    const Cancellation::Pause pause(cancellation);
    const storage::Serial network = present.id();
    const RoadGeometry& geometry = present.roads->geometry();
    std::shared_ptr<const RoadNetwork> roads;
    if (!present.roads->metric().is_rescaled()) {
        roads = std::make_shared<const RoadNetwork>(*present.roads, changes);
        if (roads->metric().changed_count() == 0) return catalog.clear_cost_log(network);
        if (replaces_all(present.roads->metric(), geometry, changes))
            catalog.clear_cost_log(network);
    }
    const storage::Serial version =
        log_changes(catalog, network, geometry, changes,
                    (roads ? roads : present.roads)->metric().changed_count());
    if (!roads || roads->metric().is_rescaled()) {
        // Every cost may differ from the present one, so nothing of that can be used.
        get(catalog, network, version, cancellation)->customized(cancellation);
        return;
    }
    auto hierarchy = std::make_shared<const Hierarchy>(
        present.customized(cancellation)
            ->customization()
            .with(roads->metric(), changes, {pool_, cancellation}));
    remember(versions_of(network)->of_writers,
             std::make_shared<const NetworkVersion>(present.common(), version, std::move(roads),
                                                    std::move(hierarchy)));
}

void Networks::keep_only(const std::set<storage::Serial>& networks) {
    std::vector<std::shared_ptr<Versions>> closed;  // They are freed outside the lock.
    const std::scoped_lock lock(mutex_);
    for (auto entry = networks_.begin(); entry != networks_.end();) {
        if (networks.contains(entry->first)) {
            ++entry;
            continue;
        }
        closed.push_back(std::move(entry->second));
        entry = networks_.erase(entry);
    }
}

}  // namespace vicinity::index

#include "index/registry/network_version.h"

#include "index/hierarchy/pruning.h"
#include "index/snapped/cell_index.h"

namespace vicinity::index {
namespace {

/// Changed costs get no work in the background before this many uses, so a transaction that only
/// asks "what if" causes none. A free choice.
constexpr std::size_t uses_before_building = 8;

/// Once a cache of target indexes has had to evict, only one miss in this many starts a build, so
/// that keywords in little demand seldom displace the others. A free choice.
constexpr std::size_t uses_when_full = 16;

/// The keys of the target indexes for one version all start with this.
std::string_view prefix_for(const storage::Serial& version) {
    return {reinterpret_cast<const char*>(&version), sizeof version};
}

}  // namespace

NetworkVersion::NetworkVersion(std::shared_ptr<Common> common, storage::Serial number,
                               std::shared_ptr<const RoadNetwork> network,
                               std::shared_ptr<const Hierarchy> known)
    : version(number), roads(std::move(network)), common_(std::move(common)) {
    if (known) (known->is_pruned() ? pruned_ : customized_).set(std::move(known));
}

std::shared_ptr<const Hierarchy> NetworkVersion::customized(Cancellation& cancellation) const {
    return customized_.get(cancellation, [&] {
        auto shortcuts = common_->shortcuts.get(cancellation, [&] {
            return std::make_shared<const ShortcutGraph>(roads->graph(), common_->order,
                                                         cancellation);
        });
        return std::make_shared<const Hierarchy>(
            Customization(std::move(shortcuts), roads->metric(), parallel(cancellation)));
    });
}

std::shared_ptr<const Hierarchy> NetworkVersion::pruned(Cancellation& cancellation) const {
    return pruned_.get(cancellation, [&] {
        return std::make_shared<const Hierarchy>(
            prune(customized(cancellation)->customization(), parallel(cancellation)));
    });
}

std::shared_ptr<const ShortcutLengths> NetworkVersion::shortcut_lengths(
    Cancellation& cancellation) const {
    return lengths_.get(cancellation, [&] {
        return std::make_shared<const ShortcutLengths>(customized(cancellation)->customization(),
                                                       *roads, parallel(cancellation));
    });
}

std::shared_ptr<const Hierarchy> NetworkVersion::hierarchy(Cancellation& cancellation) const {
    if (auto ready = pruned_.peek()) return ready;
    return customized(cancellation);
}

void NetworkVersion::post(std::string_view key, const std::function<Job()>& prepare) const {
    if (version != 0 && uses_ < uses_before_building) return;
    common_->background.post(this, key, [&] {
        return [weak = weak_from_this(), job = prepare()](Cancellation& cancellation) {
            if (const auto self = weak.lock()) job(*self, cancellation);
        };
    });
}

void NetworkVersion::note_use() const {
    if (pruned_.is_ready()) return;
    ++uses_;
    post("", [] {
        return [](const NetworkVersion& self, Cancellation& cancellation) {
            self.pruned(cancellation);
        };
    });
}

std::shared_ptr<const TargetIndex> NetworkVersion::find_target_index(const Targets& targets) const {
    const SnapIndex& snap_index = targets.rows->base();
    LruCache<TargetIndex>& cache = snap_index.target_indexes();
    std::string key(prefix_for(version));
    key.append(1, static_cast<char>(targets.direction)).append(targets.keyword);
    if (auto found = cache.find(key)) return pruned_.is_ready() ? found : nullptr;
    if (cache.has_evicted() && ++snap_index.uses_without_target_index(key) % uses_when_full != 0) {
        return nullptr;
    }
    post(fmt::format("{} {}", static_cast<const void*>(&snap_index), key), [&] {
        return [key, rows = targets.rows, direction = targets.direction,
                takes_all = targets.keyword.empty(),
                slots = std::vector(targets.slots.begin(), targets.slots.end())](
                   const NetworkVersion& self, Cancellation& cancellation) mutable {
            if (takes_all) {
                slots.resize(rows->table().base().size());
                std::iota(slots.begin(), slots.end(), 0);
            }
            const auto built = std::make_shared<const TargetIndex>(
                *rows, *self.pruned(cancellation), slots, direction);
            // Those of the loaded costs are kept, since RESET NETWORK returns to them.
            rows->base().target_indexes().erase_if([&self](std::string_view other) {
                return self.version != 0 && !other.starts_with(prefix_for(self.version)) &&
                       !other.starts_with(prefix_for(0));
            });
            rows->base().target_indexes().insert(key, built, built->bytes());
        };
    });
    return nullptr;
}

std::shared_ptr<const CellIndex> NetworkVersion::cell_index(const Targets& targets,
                                                            Cancellation& cancellation) const {
    const SnapIndex& snap_index = targets.rows->base();
    const bool has_name = !targets.keyword.empty() || targets.slots.empty();
    if (auto found = has_name ? snap_index.cell_indexes().find(targets.keyword) : nullptr)
        return found;
    const auto cells = snap_index.row_cells().get(cancellation, [&] {
        return std::make_shared<const RowCells>(*targets.rows, *hierarchy(cancellation),
                                                parallel(cancellation));
    });
    auto built = std::make_shared<const CellIndex>(*cells, targets.slots);
    if (has_name) snap_index.cell_indexes().insert(targets.keyword, built, built->bytes());
    return built;
}

std::shared_ptr<Lazy<NetworkVoronoi>> NetworkVersion::voronoi(storage::IndexFileKey key) const {
    const std::scoped_lock lock(mutex_);
    std::erase_if(diagrams_, [&key](const auto& entry) {
        return entry.first.table == key.table && entry.first.position != key.position;
    });
    std::shared_ptr<Lazy<NetworkVoronoi>>& place = diagrams_[std::move(key)];
    if (!place) place = std::make_shared<Lazy<NetworkVoronoi>>();
    return place;
}

}  // namespace vicinity::index

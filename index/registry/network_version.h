#pragma once

#include <map>

#include "core/containers/lazy.h"
#include "index/common/background_queue.h"
#include "index/hierarchy/hierarchy.h"
#include "index/hierarchy/shortcut_lengths.h"
#include "index/snapped/network_voronoi.h"
#include "index/snapped/target_index.h"
#include "storage/catalog/catalog.h"

namespace vicinity::index {

/// A network under one metric, with the indexes that depend on that metric. They are built when
/// they are first needed, and go when the version does. Thread-safe.
///
/// Only the customized hierarchy is needed for exact answers. The rest is built in the background,
/// and searches do without it meanwhile.
class NetworkVersion : public std::enable_shared_from_this<NetworkVersion> {
public:
    /// What all the versions of a network share.
    struct Common {
        storage::Serial id;
        NodeOrder order;
        ThreadPool& pool;
        BackgroundQueue& background;
        Lazy<ShortcutGraph> shortcuts;
    };

    /// Some rows of a table's base, usually those that hold one keyword.
    struct Targets {
        std::shared_ptr<const SnappedRows> rows;
        std::string_view keyword;     ///< Its key, if there is one.
        std::span<const Slot> slots;  ///< Empty for all the rows of the base.
        Direction direction = Direction::forward;
    };

    /// `known` is its hierarchy in either form, or null.
    NetworkVersion(std::shared_ptr<Common> common, storage::Serial number,
                   std::shared_ptr<const RoadNetwork> network,
                   std::shared_ptr<const Hierarchy> known);

    storage::Serial id() const { return common_->id; }
    const std::shared_ptr<Common>& common() const { return common_; }
    Parallel parallel(Cancellation& cancellation) const { return {common_->pool, cancellation}; }

    /// Counts a use of the version. Once it has had enough of them to be worth it, this starts the
    /// pruning of its hierarchy.
    void note_use() const;

    /// The pruned form if that is ready, and else the customized one.
    std::shared_ptr<const Hierarchy> hierarchy(Cancellation& cancellation) const;
    std::shared_ptr<const Hierarchy> customized(Cancellation& cancellation) const;
    std::shared_ptr<const Hierarchy> pruned(Cancellation& cancellation) const;

    /// Those of the customized hierarchy.
    std::shared_ptr<const ShortcutLengths> shortcut_lengths(Cancellation& cancellation) const;

    /// The target index if it and the pruned hierarchy are ready. Otherwise it returns null, and
    /// may start their builds. REQUIRES: the targets are a keyword's, or all the rows.
    std::shared_ptr<const TargetIndex> find_target_index(const Targets& targets) const;

    /// It is built at once if it is not in the cache.
    std::shared_ptr<const CellIndex> cell_index(const Targets& targets,
                                                Cancellation& cancellation) const;

    /// The place for a Voronoi diagram that is kept only in memory. It replaces one for another
    /// base of the same table.
    std::shared_ptr<Lazy<NetworkVoronoi>> voronoi(storage::IndexFileKey key) const;

    /// Runs the job in the background, if the version has been used enough and is still wanted by
    /// then. `prepare` is as for BackgroundQueue::post.
    using Job = std::function<void(const NetworkVersion&, Cancellation&)>;
    void post(std::string_view key, const std::function<Job()>& prepare) const;

    /// The last entry of the network's log of changes, or 0 for the loaded costs.
    const storage::Serial version;
    const std::shared_ptr<const RoadNetwork> roads;

private:
    std::shared_ptr<Common> common_;
    mutable Lazy<Hierarchy> customized_;
    mutable Lazy<Hierarchy> pruned_;
    mutable Lazy<ShortcutLengths> lengths_;
    mutable std::atomic<std::size_t> uses_ = 0;
    mutable std::mutex mutex_;  // Guards `diagrams_`.
    mutable std::map<storage::IndexFileKey, std::shared_ptr<Lazy<NetworkVoronoi>>> diagrams_;
};

}  // namespace vicinity::index

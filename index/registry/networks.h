#pragma once

#include <deque>
#include <set>

#include "index/registry/index_cache.h"
#include "index/registry/network_version.h"

namespace vicinity::index {

/// Hands a transaction the version of a network that it sees. Thread-safe.
///
/// A process never uses a version's number twice, even after a rollback. So the number identifies
/// the costs, and a version can be shared before anyone knows whether it will be committed. A
/// writer customizes the hierarchy before it commits, so readers find it ready.
class Networks {
public:
    using Version = std::shared_ptr<const NetworkVersion>;

    Networks(IndexCache& cache, ThreadPool& pool, BackgroundQueue& background)
        : cache_(cache), pool_(pool), background_(background) {}

    /// Writes the files of a network that has just been added to the catalog.
    void store(storage::Catalog& catalog, storage::Serial network, NetworkData data,
               Cancellation& cancellation);

    /// `version` is that of the network's record, or 0 for the loaded costs.
    Version get(storage::Catalog& catalog, storage::Serial network, storage::Serial version,
                Cancellation& cancellation);

    /// Changes the costs of `present`, which is the version that the transaction sees. No edge may
    /// come twice.
    /// @throws Error `invalid_argument` if the costs are too high.
    void change(storage::Catalog& catalog, const NetworkVersion& present,
                std::span<const CostChange> changes, Cancellation& cancellation);

    /// Closes all the other networks.
    void keep_only(const std::set<storage::Serial>& networks);

private:
    struct Versions {
        Lazy<NetworkVersion> loaded;
        std::timed_mutex replaying;
        // Under `mutex_`, the newest first. Writers have their own list, so that changes that are
        // rolled back cannot displace the committed version.
        std::deque<Version> of_readers;
        std::deque<Version> of_writers;
    };

    std::shared_ptr<Versions> versions_of(storage::Serial network);
    Version open(storage::Catalog& catalog, storage::Serial network, Cancellation& cancellation);
    Version find(Versions& versions, storage::Serial version, bool is_writing);
    void remember(std::deque<Version>& list, Version version);

    IndexCache& cache_;
    ThreadPool& pool_;
    BackgroundQueue& background_;
    std::mutex mutex_;
    std::map<storage::Serial, std::shared_ptr<Versions>> networks_;
};

}  // namespace vicinity::index

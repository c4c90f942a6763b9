#pragma once

#include "storage/cache/tiered_cache.h"
#include "storage/format/run.h"

namespace vicinity::storage {

/// A cache of encoded blocks in memcached, with the same tiers as TieredCache. A block is keyed and
/// verified by its checksum, so nothing goes stale, and any Vicinity servers may share the cache.
/// It never fails: a memcached that does is a miss, and is not asked again for a while.
/// Thread-safe.
class SharedCache {
public:
    using Tier = TieredCache::Tier;

    /// Takes no address, one for all the tiers, or one for each. With three, a block is copied to
    /// the high tier once its hits reach the threshold of `local`.
    /// @throws Error `invalid_argument`, or `unsupported` without the module.
    SharedCache(const std::vector<std::string>& addresses, const TieredCache& local);
    ~SharedCache();

    bool is_used() const { return !pools_.empty(); }

    /// Returns each block's bytes, or an empty string for a miss. `entry` is the tier that such
    /// blocks are inserted into.
    std::vector<std::string> find(std::span<const Run::Block> blocks, Tier entry = Tier::low);
    void insert(const Run::Block& block, std::string_view bytes, Tier tier = Tier::low);

    /// Reads a run's footer from the permanent tier, or else from the file.
    std::string read_footer(const Run::Block& block, const RunBytes& file);

    struct Stats {
        std::string address;
        bool is_up = true;
        std::size_t hits = 0;
        std::size_t misses = 0;
    };
    Stats stats(Tier tier) const;

private:
    class Pool;

    Pool& pool_of(Tier tier) const { return *pools_[tier % pools_.size()]; }
    void find_in(Tier tier, std::span<const Run::Block> blocks, std::vector<std::string>& found);

    const TieredCache& local_;
    std::vector<std::unique_ptr<Pool>> pools_;
    std::array<std::atomic<std::size_t>, 3> hits_{};
    std::array<std::atomic<std::size_t>, 3> misses_{};

    // Hits in the low tier, by checksum. Blocks that share a counter are merely promoted early.
    std::vector<std::atomic<std::uint8_t>> counts_;
};

}  // namespace vicinity::storage

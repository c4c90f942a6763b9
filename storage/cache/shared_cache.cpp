#include "storage/cache/shared_cache.h"

#include "core/system/address.h"
#include "core/system/module.h"
#include "storage/cache/memcached.h"

namespace vicinity::storage {
namespace {

using Clock = Cancellation::Clock;

constexpr std::uint16_t default_port = 11211;
constexpr std::chrono::seconds retry_delay{2};

/// memcached's limit is a mebibyte, with the key and its own header.
constexpr std::size_t max_item_bytes = 1'000'000;

std::string key_of(const Run::Block& block) {
    return fmt::format("vicinity:{:016x}:{}", block.checksum, block.extent.size);
}

}  // namespace

class SharedCache::Pool {
public:
    explicit Pool(std::string_view text)
        : address(Address::parse(text, default_port)),
          module_(load_module<Memcached>("memcached")) {}

    void use(const std::function<bool(MemcachedClient&)>& work) {
        std::unique_lock lock(mutex_);
        if (!is_up && Clock::now() < next_try_) return;
        next_try_ = Clock::now() + retry_delay;  // So only one thread tries.
        if (idle_.empty()) idle_.push_back(module_.connect(address.host, address.port));
        std::unique_ptr<MemcachedClient> client = std::move(idle_.back());
        idle_.pop_back();
        lock.unlock();
        const bool has_worked = work(*client);
        lock.lock();
        is_up = has_worked;
        idle_.push_back(std::move(client));
        if (!has_worked) idle_.clear();
    }

    const Address address;
    std::atomic<bool> is_up = true;

private:
    const Memcached& module_;
    std::mutex mutex_;
    Clock::time_point next_try_;
    std::vector<std::unique_ptr<MemcachedClient>> idle_;
};

SharedCache::SharedCache(const std::vector<std::string>& addresses, const TieredCache& local)
    : local_(local), counts_(addresses.empty() ? 0 : 1 << 20) {
    if (addresses.size() == 2 || addresses.size() > 3) {
        throw Error(ErrorCode::invalid_argument,
                    "memcached takes one address, or one for each of the three tiers, not {}",
                    addresses.size());
    }
    for (const std::string& address : addresses) pools_.push_back(std::make_unique<Pool>(address));
}

SharedCache::~SharedCache() = default;

void SharedCache::find_in(Tier tier, std::span<const Run::Block> blocks,
                          std::vector<std::string>& found) {
    std::vector<std::size_t> indexes;
    std::vector<std::string> keys;
    for (std::size_t i = 0; i < blocks.size(); ++i) {
        if (!found[i].empty() || blocks[i].extent.size > max_item_bytes) continue;
        indexes.push_back(i);
        keys.push_back(key_of(blocks[i]));
    }
    if (keys.empty()) return;
    std::vector<std::string> values(keys.size());
    pool_of(tier).use([&](MemcachedClient& client) { return client.get(keys, values); });
    for (std::size_t i = 0; i < indexes.size(); ++i) {
        const Run::Block& block = blocks[indexes[i]];
        const bool is_hit = checksum_of(values[i]) == block.checksum;
        ++(is_hit ? hits_ : misses_)[tier];
        if (!is_hit) continue;
        found[indexes[i]] = std::move(values[i]);
        if (tier != Tier::low || pools_.size() == 1) continue;
        if (auto& count = counts_[block.checksum % counts_.size()]; ++count >= local_.threshold()) {
            count = 0;
            insert(block, found[indexes[i]], Tier::high);
        }
    }
}

std::vector<std::string> SharedCache::find(std::span<const Run::Block> blocks, Tier entry) {
    std::vector<std::string> found(blocks.size());
    if (entry == Tier::low && pools_.size() > 1) find_in(Tier::high, blocks, found);
    if (is_used()) find_in(entry, blocks, found);
    return found;
}

void SharedCache::insert(const Run::Block& block, std::string_view bytes, Tier tier) {
    if (!is_used() || bytes.size() > max_item_bytes) return;
    pool_of(tier).use([&](MemcachedClient& client) { return client.set(key_of(block), bytes); });
}

std::string SharedCache::read_footer(const Run::Block& block, const RunBytes& file) {
    std::string bytes = std::move(find({&block, 1}, Tier::permanent).front());
    if (bytes.empty()) insert(block, bytes = read_block(file, block), Tier::permanent);
    return bytes;
}

SharedCache::Stats SharedCache::stats(Tier tier) const {
    return {pool_of(tier).address.text(), pool_of(tier).is_up, hits_[tier], misses_[tier]};
}

}  // namespace vicinity::storage

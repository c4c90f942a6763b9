// What /ogc keeps between requests, because finding it out may read a whole table.
#pragma once

#include <chrono>
#include <cstdint>

#include "core/containers/lru_cache.h"

namespace vicinity::server::ogc {

/// Whether a value will do although the database has been written to since it was computed.
enum class Freshness {
    current,  ///< No.

    /// Only if it was slow to compute, and then only for so long that computing it again and again
    /// takes a small share of one core.
    recent,

    estimate,  ///< Yes, for some seconds.
};

/// Values by name, each with the data version that it was computed from. It knows nothing of
/// callers: have the engine check that one may read the table before you look here. Thread-safe.
template <class Element>
class VersionedCache {
public:
    struct Found {
        Element value;
        bool is_current = false;
    };

    /// `version` must have been read before `compute` runs. An empty one equals no other.
    Found get(const std::string& name, const std::string& version, Freshness freshness,
              const auto& compute) {
        const auto start = Clock::now();
        const auto kept = entries_.find(name);
        if (kept) {
            const bool is_current = !version.empty() && kept->version == version;
            if (is_current || start - kept->end < lifetime(freshness, kept->cost)) {
                return {kept->value, is_current};
            }
        }
        Element value = compute();
        const auto end = Clock::now();
        if (kept) entries_.erase_if([&name](std::string_view other) { return other == name; });
        entries_.insert(name, std::make_shared<Entry>(Entry{value, version, end, end - start}),
                        name.size() + entry_bytes);
        return {std::move(value), true};
    }

private:
    using Clock = std::chrono::steady_clock;

    struct Entry {
        Element value;
        std::string version;
        Clock::time_point end;
        Clock::duration cost;
    };

    // Free choices. The budget holds a few thousand entries.
    static constexpr std::size_t budget_bytes = std::size_t{4} << 20;
    static constexpr std::size_t entry_bytes = 1024;
    static constexpr std::chrono::milliseconds slow_cost{50};
    static constexpr int lifetime_per_cost = 20;
    static constexpr std::chrono::seconds estimate_lifetime{10};

    static Clock::duration lifetime(Freshness freshness, Clock::duration cost) {
        if (freshness == Freshness::estimate) return estimate_lifetime;
        const bool is_kept = freshness == Freshness::recent && cost >= slow_cost;
        return is_kept ? lifetime_per_cost * cost : Clock::duration::zero();
    }

    LruCache<Entry> entries_{budget_bytes};
};

struct Collection;
struct Extent;

struct Caches {
    VersionedCache<std::shared_ptr<const Collection>> collections;
    VersionedCache<std::shared_ptr<const Extent>> extents;
    VersionedCache<std::int64_t> counts;
};

}  // namespace vicinity::server::ogc

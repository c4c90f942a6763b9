#include "storage/remote/store.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <numeric>

#include "core/base/interruption.h"
#include "storage/remote/replica_failover.h"

namespace vicinity::storage {
namespace {

using Seconds = Cancellation::Seconds;

/// In seconds. A longer gap between probes, as when this machine slept, does not count towards the
/// uptime. A free choice, well above the usual gap of one second.
constexpr double max_probe_gap = 30;

/// A hash of the folder's inode and birth time. It survives a rename, and differs in a copy.
std::string identity_of(const std::filesystem::path& folder) {
    struct statx facts {};
    ::statx(AT_FDCWD, folder.c_str(), 0, STATX_INO | STATX_BTIME, &facts);
    const std::string text =
        fmt::format("{} {} {}", facts.stx_ino, facts.stx_btime.tv_sec, facts.stx_btime.tv_nsec);
    return fmt::format("{:08x}", checksum_of(text) >> 32);
}

bool has_expired(const std::weak_ptr<Store>& store) {
    return store.expired();
}

}  // namespace

Store::Store(StoreRecord record, const std::filesystem::path& folder, const Store* previous)
    : record_(std::move(record)), owner_(record_.prefix + identity_of(folder)) {
    for (const NodeRecord& own : record_.nodes) {
        nodes_.push_back(is_ceph() ? ceph_node(own.url, record_.file, record_.client)
                                   : worker_node(own.url, record_.file));
        statuses_.push_back({own});
    }
    if (previous == nullptr) return;
    changes_ = previous->changes() + 1;
    const std::scoped_lock lock(previous->mutex_);
    for (std::size_t node = 0; node < size(); ++node) {
        const auto same = std::ranges::find(previous->statuses_, url(node), &Status::url);
        if (same == previous->statuses_.end()) continue;
        statuses_[node] = *same;
        for (const auto& [holder, shard] : previous->damaged_) {
            if (previous->url(holder) == url(node)) damaged_.emplace(node, shard);
        }
    }
}

StoreRecord Store::record() const {
    StoreRecord now = record_;
    const std::scoped_lock lock(mutex_);
    now.nodes.assign(statuses_.begin(), statuses_.end());
    return now;
}

std::vector<Store::Status> Store::statuses() const {
    const std::scoped_lock lock(mutex_);
    return statuses_;
}

bool Store::has_failed(std::size_t node, Clock::time_point since) const {
    const std::scoped_lock lock(mutex_);
    return !statuses_[node].is_up() && statuses_[node].last_failure >= since;
}

bool Store::is_given_up(const Status& status) const {
    return status.is_leaving || (status.down_since && Clock::now() - *status.down_since >=
                                                          Seconds(record_.restore_after));
}

std::vector<std::size_t> Store::rank(const std::string& locator) const {
    std::vector<std::uint64_t> hashes(size());
    for (std::size_t node = 0; node < size(); ++node) {
        hashes[node] = checksum_of(locator + ' ' + url(node));
    }
    std::vector<std::size_t> order(size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&hashes](std::size_t node) { return hashes[node]; });
    return order;
}

/// Sorts the nodes into three classes, each in rendezvous order: the first on each host for which
/// `counts` is true, the others for which it is true, and the rest. `counted` is the size of the
/// first two classes.
std::vector<std::size_t> Store::order_by(const Shard& shard,
                                         const std::function<bool(const Status&)>& counts,
                                         std::size_t& counted) const {
    std::vector<std::size_t> order = rank(shard.key());
    std::vector<int> classes(size());
    std::set<std::string_view> hosts;
    const std::scoped_lock lock(mutex_);
    for (const std::size_t node : order) {
        classes[node] = !counts(statuses_[node])                    ? 2
                        : hosts.insert(statuses_[node].host).second ? 0
                                                                    : 1;
    }
    counted = size() - std::ranges::count(classes, 2);
    std::ranges::stable_sort(order, {}, [&classes](std::size_t node) { return classes[node]; });
    return order;
}

std::vector<std::size_t> Store::order_for(const Shard& shard) const {
    std::size_t up = 0;
    return order_by(shard, &Status::is_up, up);
}

std::size_t Store::replica_count(std::span<const std::size_t> order, Redundancy redundancy) const {
    std::vector<double> uptimes;
    std::set<std::string_view> hosts;
    const std::scoped_lock lock(mutex_);
    for (const std::size_t node : order) {
        if (hosts.insert(statuses_[node].host).second) uptimes.push_back(statuses_[node].uptime());
    }
    return std::min(redundancy.replicas_on(uptimes), order.size());
}

std::vector<std::size_t> Store::replica_nodes(const Shard& shard, Redundancy redundancy) const {
    std::size_t counted = 0;
    std::vector<std::size_t> order = order_by(
        shard, [this](const Status& status) { return !is_given_up(status); }, counted);
    order.resize(replica_count(std::span(order).first(counted), redundancy));
    return order;
}

std::string Store::shortfall(Redundancy redundancy) const {
    std::vector<double> uptimes;
    std::set<std::string> hosts;
    for (const Status& status : statuses()) {
        if (status.is_up() && hosts.insert(status.host).second) {
            uptimes.insert(uptimes.end(), status.facts.replicas, status.uptime());
        }
    }
    const std::string cause = redundancy.shortfall_on(uptimes);
    return cause.empty() || !is_ceph() ? cause : cause + ", by the pool's size and its OSDs";
}

void Store::put(const Shard& shard, std::string_view bytes, Redundancy redundancy,
                Cancellation& cancellation) {
    std::size_t up = 0;
    std::vector<std::size_t> order = order_by(
        shard, [](const Status& status) { return status.is_up() && !status.is_leaving; }, up);
    const std::size_t wanted =
        std::max<std::size_t>(replica_count(std::span(order).first(up), redundancy), 1);
    const std::vector<Status> now = statuses();
    std::erase_if(order, [&now](std::size_t index) { return now[index].is_leaving; });
    std::vector<std::string> causes;
    std::size_t made = 0;
    note_change();
    // Nodes that are down are tried only while no replica at all has been written.
    for (std::size_t next = 0; made < wanted && next < (made == 0 ? order.size() : up);) {
        std::vector<std::pair<std::size_t, Node::Started>> calls;
        do {
            calls.emplace_back(order[next], node(order[next]).put(shard, bytes, cancellation));
        } while (++next < up && made + calls.size() < wanted);
        for (const auto& [index, call] : calls) {
            try {
                call->finish(cancellation);
                note_success(index);
                ++made;
            } catch (const Error& error) {
                if (is_interruption(error)) throw;
                if (error.code == ErrorCode::unavailable) note_failure(index, error);
                causes.push_back(fmt::format("{}: {}", url(index), error.message));
            }
        }
    }
    if (made == 0) {
        throw Error(ErrorCode::unavailable, "the store {} cannot be written to ({})", name(),
                    join(causes, "; "));
    }
}

std::string Store::get(const Shard& shard, Extent extent,
                       const std::function<void(std::string_view)>& verify,
                       Cancellation& cancellation) {
    for (ReplicaFailover failover(*this, shard, Clock::now());;) {
        const std::size_t index = failover.node();
        try {
            std::string bytes =
                node(index).get(shard, {&extent, 1}, cancellation)->finish(cancellation);
            verify(bytes);
            return bytes;
        } catch (const Error& error) {
            failover.fail(error, cancellation);
        }
    }
}

void Store::probe_all(Cancellation& cancellation) {
    for (std::size_t index = 0; index < size(); ++index) probe(index, cancellation);
}

void Store::probe(std::size_t node, Cancellation& cancellation) {
    std::optional<NodeFacts> facts;
    try {
        facts = this->node(node).probe(cancellation);
        // If one worker had two URLs, repair would remove its only replica as a surplus one.
        const std::vector<Status> others = statuses();
        for (std::size_t i = 0; i < size(); ++i) {
            if (i != node && others[i].is_up() && others[i].last_probe &&
                others[i].facts.instance == facts->instance) {
                throw Error(ErrorCode::unavailable, "it is the same worker as {}", url(i));
            }
        }
        note_success(node);
    } catch (const Error& error) {
        if (is_interruption(error)) throw;
        facts.reset();
        note_failure(node, error);
    }
    const std::scoped_lock lock(mutex_);
    Status& status = statuses_[node];
    const Clock::time_point now = Clock::now();
    if (const double seconds = Seconds(now - status.last_probe.value_or(now)).count();
        seconds <= max_probe_gap) {
        status.seconds_watched += seconds;
        status.seconds_down += seconds * (facts ? 1 - facts->share_up : 1);
    }
    status.last_probe = now;
    if (!facts) return;
    if (facts->instance != status.facts.instance) note_change();
    status.facts = *facts;
    status.host = facts->host;
}

void Store::note_success(std::size_t node) {
    const std::scoped_lock lock(mutex_);
    if (std::exchange(statuses_[node].down_since, {})) note_change();
}

void Store::note_failure(std::size_t node, const Error& error) {
    const std::scoped_lock lock(mutex_);
    Status& status = statuses_[node];
    status.last_failure = Clock::now();
    status.cause = error.message;
    if (status.down_since) return;
    status.down_since = status.last_failure;
    note_change();
}

void Store::note_damage(std::size_t node, const Shard& shard, bool is_damaged) {
    const std::scoped_lock lock(mutex_);
    if (!is_damaged) {
        damaged_.erase({node, shard.name});
    } else if (damaged_.emplace(node, shard.name).second) {
        note_change();
    }
}

bool Store::is_damaged(std::size_t node, const Shard& shard) const {
    const std::scoped_lock lock(mutex_);
    return damaged_.contains({node, shard.name});
}

void Store::set_leaving(std::size_t node, bool is_leaving) {
    const std::scoped_lock lock(mutex_);
    statuses_[node].is_leaving = is_leaving;
}

Stores::Stores(Connection& connection, const std::filesystem::path& folder) {
    for (StoreRecord& record : read_stores(connection)) {
        current_.push_back(std::make_shared<Store>(std::move(record), folder));
    }
}

std::vector<Store*> Stores::all() const {
    const std::scoped_lock lock(mutex_);
    std::vector<Store*> stores(current_.size());
    std::ranges::transform(current_, stores.begin(), [](const auto& store) { return store.get(); });
    return stores;
}

void Stores::publish(Serial id, std::shared_ptr<Store> next, DatabaseDirectory& directory) {
    std::shared_ptr<Store> old;
    {
        const std::scoped_lock lock(mutex_);
        std::erase_if(replaced_, has_expired);
        if (const auto found = std::ranges::find(current_, id, &Store::id);
            found != current_.end()) {
            old = *found;
            replaced_.push_back(old);
            current_.erase(found);
        }
        if (next) current_.push_back(std::move(next));
        std::ranges::sort(current_, {}, [](const auto& store) { return to_lower(store->name()); });
    }
    if (old) directory.retire(std::move(old));
}

bool Stores::has_old_versions() const {
    const std::scoped_lock lock(mutex_);
    return !std::ranges::all_of(replaced_, has_expired);
}

Store& Stores::with_id(Serial id) const {
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find(current_, id, &Store::id);
    if (found == current_.end()) {
        throw Error(ErrorCode::corrupt, "the catalog lacks the store {}", id);
    }
    return **found;
}

Store* Stores::named(std::string_view name) const {
    if (equal_ignoring_case(name, local_store)) return nullptr;
    std::vector<std::string> names{local_store};
    for (Store* store : all()) {
        names.push_back(store->name());
        if (!equal_ignoring_case(store->name(), name)) continue;
        if (!store->is_closed()) return store;
        throw Error(ErrorCode::busy, "the store {} is being removed", store->name());
    }
    throw Error(ErrorCode::not_found, "there is no store {}", excerpt(name))
        .with_hint(
            fmt::format("the stores are {}; vicinity store add names another", join(names, ", ")));
}

}  // namespace vicinity::storage

#include "storage/maintenance/replica_repairer.h"

#include "storage/remote/inventory.h"

namespace vicinity::storage {
namespace {

using namespace std::chrono_literals;
using Clock = Store::Clock;

/// These four times are free choices. This one bounds how late a dead or returning node is noticed,
/// at the cost of one small request to each node.
constexpr auto probe_interval = 1s;

/// Between passes when nothing has changed, and between saves of the uptimes. A pass lists every
/// shard, and a save is a synced commit.
constexpr auto long_interval = 60s;

/// Long enough to outlast a small write. What needs the lock is otherwise left to a later tick.
constexpr auto write_lock_timeout = 200ms;

/// The longest that removing garbage may delay closing. The next process removes the rest.
constexpr auto close_timeout = 5s;

std::optional<DatabaseDirectory::WriteLock> try_write_lock(DatabaseDirectory& directory) {
    Cancellation brief;
    brief.allow(write_lock_timeout);
    try {
        return directory.lock_for_writing(brief);
    } catch (const Error&) {
        return std::nullopt;
    }
}

}  // namespace

/// One pass over one store. The order of its first steps matters: it reads the catalog (R4), lists
/// the nodes, waits for the writer (R3), and reads the catalog again. So each shard that it has
/// listed is in the second reading, or has a manifest on disk, or is garbage (R1).
class ReplicaRepairer::Pass {
public:
    Pass(ReplicaRepairer& repairer, Store& store, Cancellation& cancellation,
         bool outwaits_writer = false)
        : repairer_(repairer),
          store_(store),
          record_(repairer.last_passes_[store.id()]),
          changes_(store.changes()),
          before_listing_(read_remote_runs(*repairer.connection_, store.id())),
          inventory_(store, cancellation),
          may_trim_(!repairer.runtime_.stores.has_old_versions() &&  // R6
                    (outwaits_writer
                         ? repairer.directory_.lock_for_writing(cancellation).owns_lock()
                         : try_write_lock(repairer.directory_).has_value())) {
        record_.state = repairer.state_of(store);
        record_.state.changes = changes_;
        record_.next = Clock::now();  // Due again at once, unless this pass gets to its end.
        for (const RemoteRun& remote_run : record_.state.remote_runs) {
            try {
                if (remote_run.run != 0) {
                    manifests_[remote_run.run] = repairer.runtime_.open(
                        {.id = remote_run.run, .bytes = remote_run.run_bytes});
                }
            } catch (const Error&) {
                manifests_[remote_run.run] = nullptr;  // Its view is being rebuilt, or has been.
            }
        }
    }

    /// Removes the shards that are garbage.
    void sweep() {
        std::set<std::string_view> named;
        for (const auto& [run, manifest] : manifests_) {
            if (!manifest) continue;
            for (const Shard& shard : manifest->shards()) named.insert(shard.name);
        }
        record_.has_left_garbage = false;
        inventory_.sweep([&](Serial run, const std::string& name) {
            if (const auto found = manifests_.find(run); found != manifests_.end()) {
                return found->second && !named.contains(name);
            }
            // R1. A transaction may still read this run, or be about to commit it.
            std::error_code failure;
            const bool is_gone =
                !std::filesystem::exists(repairer_.directory_.run_file(run), failure) && !failure;
            record_.has_left_garbage = record_.has_left_garbage || !is_gone;
            return is_gone;
        });
    }

    /// Brings every shard to its targets. Returns the views that ReplicaRepairer::repair reports.
    std::set<std::string> restore() {
        std::set<std::string> stranded;
        for (const RemoteRun& remote_run : record_.state.remote_runs) {
            if (remote_run.run != 0 && manifests_[remote_run.run] &&
                !restore(remote_run, *manifests_[remote_run.run])) {
                stranded.insert(remote_run.view);
            }
        }
        report_lost_runs();
        const bool is_done =
            may_trim_ && !record_.has_left_garbage && before_listing_ == record_.state.remote_runs;
        record_.next = Clock::now() + (is_done ? long_interval : 0s);
        return stranded;
    }

private:
    /// Returns false if some shard of the run is known to have no replica on a node that stays.
    bool restore(const RemoteRun& remote_run, const Run& manifest) {
        const std::vector<Store::Status> statuses = store_.statuses();
        bool is_in_reach = true;
        bool has_lasting_replica = true;
        for (const Shard& shard : manifest.shards()) {
            const std::vector<std::size_t> targets =
                store_.replica_nodes(shard, remote_run.location.redundancy);
            if (inventory_.restore(shard, targets) && may_trim_) inventory_.trim(shard, targets);
            const std::vector<std::size_t> replicas = inventory_.replicas_of(shard);
            is_in_reach = is_in_reach && !replicas.empty();
            has_lasting_replica =
                has_lasting_replica && std::ranges::any_of(replicas, [&](std::size_t node) {
                    return !statuses[node].is_leaving;
                });
        }
        if (std::ranges::count(before_listing_, remote_run.run, &RemoteRun::run) == 0) {
            return true;  // The listing may have missed this run (R4).
        }
        repairer_.runtime_.set_out_of_reach(manifest.id(), !is_in_reach);
        if (!is_in_reach) lost_.push_back(&remote_run);
        return has_lasting_replica;
    }

    /// Asks for their views to be rebuilt (R5). With no other view to read, all that can help is
    /// for the node to return.
    void report_lost_runs() const {
        std::map<Serial, std::set<std::string_view>> views;  // By table.
        for (const RemoteRun* one : lost_) views[one->table].insert(one->view);
        for (const RemoteRun* one : lost_) {
            if (views[one->table].size() < one->views_of_table && is_time_to_rebuild()) {
                repairer_.runtime_.report_damage(one->run);
            }
        }
    }

    /// Whether no node is still being waited for, and at least one can take the new shards.
    bool is_time_to_rebuild() const {
        const std::vector<Store::Status> statuses = store_.statuses();
        bool has_destination = false;
        for (std::size_t node = 0; node < statuses.size(); ++node) {
            if (store_.is_given_up(statuses[node])) continue;
            if (inventory_.shards_on(node) == nullptr) return false;
            has_destination = true;
        }
        return has_destination;
    }

    ReplicaRepairer& repairer_;
    Store& store_;
    PassRecord& record_;
    const std::uint64_t changes_;
    const std::vector<RemoteRun> before_listing_;
    Inventory inventory_;
    const bool may_trim_;
    std::map<Serial, std::shared_ptr<const Run>> manifests_;
    std::vector<const RemoteRun*> lost_;  // Some shard of each is on no node that answers.
};

ReplicaRepairer::ReplicaRepairer(DatabaseDirectory& directory, ViewRuntime& runtime,
                                 std::function<void(const Error&)> on_error)
    : directory_(directory),
      runtime_(runtime),
      on_error_(std::move(on_error)),
      next_save_(Clock::now() + long_interval) {
    if (!runtime.stores.all().empty()) start();
}

void ReplicaRepairer::start() {
    if (thread_.joinable()) return;
    connection_ = directory_.connect();
    for (Store* store : runtime_.stores.all()) last_passes_[store->id()].state = state_of(*store);
    thread_ = std::thread([this] { run(); });
}

ReplicaRepairer::~ReplicaRepairer() {
    if (!thread_.joinable()) return;
    {
        const std::scoped_lock lock(mutex_);
        is_closing_ = true;
    }
    closed_.notify_all();
    thread_.join();
}

ReplicaRepairer::StoreState ReplicaRepairer::state_of(Store& store) {
    StoreState state{read_remote_runs(*connection_, store.id()), store.changes()};
    for (const Store::Status& status : store.statuses()) {
        state.given_up.push_back(store.is_given_up(status));
    }
    return state;
}

std::set<std::string> ReplicaRepairer::repair(Store& store, Cancellation& cancellation) {
    const auto lock = cancellation.acquire(working_);
    store.probe_all(cancellation);
    Pass pass(*this, store, cancellation, true);
    pass.sweep();
    return pass.restore();
}

void ReplicaRepairer::attempt(const std::function<void()>& work) {
    try {
        const std::scoped_lock lock(working_);
        work();
    } catch (...) {
        const Error error = current_error();
        if (error.code != ErrorCode::timeout && on_error_) on_error_(error);
    }
}

void ReplicaRepairer::run() {
    for (std::unique_lock lock(mutex_);
         !closed_.wait_for(lock, probe_interval, [this] { return is_closing_.load(); });
         lock.lock()) {
        lock.unlock();
        Cancellation cancellation([this] { return is_closing_.load(); });
        attempt([&] { tick(cancellation); });
    }
    if (!directory_.is_read_only()) attempt([this] { close(); });
}

void ReplicaRepairer::tick(Cancellation& cancellation) {
    const DatabaseDirectory::Lease lease = directory_.lease();
    for (Store* store : runtime_.stores.all()) {
        store->probe_all(cancellation);
        PassRecord& last_pass = last_passes_[store->id()];
        const StoreState now = state_of(*store);
        if (now == last_pass.state && Clock::now() < last_pass.next) continue;
        // No pass can find out what is in reach, so let the scans try every run again.
        if (directory_.is_read_only()) {
            last_pass = {now, Clock::now() + long_interval};
            for (const RemoteRun& remote_run : now.remote_runs) {
                runtime_.set_out_of_reach(remote_run.run, false);
            }
            continue;
        }
        const bool is_only_for_garbage = now == last_pass.state && last_pass.has_left_garbage;
        Pass pass(*this, *store, cancellation);
        if (std::ranges::count(runtime_.stores.all(), store) == 0) continue;  // R6
        pass.sweep();
        pass.restore();
        // A view may be waiting for a node that has now come back. A change that came during the
        // pass is not in `last_pass.state`, so the next tick sees it and asks again.
        if (!is_only_for_garbage || last_pass.state != now) runtime_.request_work();
    }
    if (!directory_.is_read_only() && Clock::now() >= next_save_) save_uptimes();
}

void ReplicaRepairer::close() {
    save_uptimes();
    Cancellation brief;
    brief.allow(close_timeout);
    for (Store* store : runtime_.stores.all()) {
        const PassRecord& last_pass = last_passes_[store->id()];
        if (last_pass.has_left_garbage ||
            state_of(*store).remote_runs != last_pass.state.remote_runs) {
            Pass(*this, *store, brief).sweep();
        }
    }
}

void ReplicaRepairer::save_uptimes() {
    const auto lock = try_write_lock(directory_);
    if (!lock) return;
    next_save_ = Clock::now() + long_interval;
    connection_->execute("BEGIN IMMEDIATE");
    try {
        for (const Store* store : runtime_.stores.all()) put_store(*connection_, store->record());
        connection_->execute("COMMIT");
    } catch (const Error&) {
        if (connection_->in_transaction()) connection_->execute("ROLLBACK");
        throw;
    }
}

}  // namespace vicinity::storage

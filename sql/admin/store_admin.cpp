#include "sql/admin/store_admin.h"

#include <thread>

#include "core/system/address.h"
#include "core/system/token.h"
#include "sql/commands/connection_state.h"
#include "sql/connection/transaction.h"
#include "sql/session/database.h"
#include "sql/views/storage_location.h"
#include "sql/views/view_maintenance.h"
#include "storage/remote/inventory.h"
#include "storage/remote/store_report.h"
#include "storage/scan/table_scan.h"

namespace vicinity::sql {
namespace {

namespace fs = std::filesystem;
using storage::NodeRecord;
using storage::Store;
using storage::StoreRecord;

/// How often a removal looks whether the earlier transactions have ended. A free choice.
constexpr std::chrono::milliseconds grace_poll_interval{10};

/// The rounds in which a store's runs are fetched before the write lock is taken. The first takes
/// the bulk, and the second what was written during the first.
constexpr int rounds_without_lock = 2;

void apply_settings(StoreRecord& store, const StoreSettings& settings) {
    for (const std::string& given : settings.urls) {
        const std::string url = canonical_node_url(given);
        if (std::ranges::count(store.nodes, url, &NodeRecord::url) == 0) {
            store.nodes.push_back({url});
        }
    }
    const bool is_ceph = std::ranges::any_of(store.nodes, [](const NodeRecord& node) {
        return node.url.starts_with(storage::ceph_scheme);
    });
    if (store.nodes.empty() || store.nodes.size() > (is_ceph ? 1 : storage::max_workers)) {
        throw Error(ErrorCode::invalid_argument,
                    "a store is one Ceph pool, or from 1 to {} workers", storage::max_workers);
    }
    if (is_ceph ? settings.token_file.has_value() : settings.ceph_config || settings.ceph_client) {
        throw Error(ErrorCode::invalid_argument,
                    "a token is for workers, and --config and --client are for Ceph");
    }
    if (const auto& file = is_ceph ? settings.ceph_config : settings.token_file) {
        store.file = fs::absolute(*file);
    }
    if (is_ceph && store.file.empty()) store.file = "/etc/ceph/ceph.conf";
    if (is_ceph) {
        store.client = settings.ceph_client.value_or(store.client.empty() ? "admin" : store.client);
    }
    store.restore_after = settings.restore_after.value_or(store.restore_after);
    if (store.restore_after < 0 || store.restore_after > max_restore_after) {
        throw Error(ErrorCode::invalid_argument, "restore_after must be from 0 to {} seconds",
                    max_restore_after);
    }
}

std::unique_lock<std::timed_mutex> begin_change(Database& database, Cancellation& cancellation) {
    if (database.directory().is_read_only()) {
        throw Error(ErrorCode::forbidden, "the database is open read-only");
    }
    const Cancellation::Stage stage(cancellation, "waiting for another change of the stores");
    return cancellation.acquire(database.view_runtime().stores.changing);
}

/// Commits the record, and makes it the store's version for statements from now on. A record
/// without nodes removes the store. What `known` has learnt of the nodes' health carries over.
void commit_store(Database& database, StoreRecord record, const Store& known,
                  Cancellation& cancellation) {
    storage::DatabaseDirectory& directory = database.directory();
    const auto lock = directory.lock_for_writing(cancellation);
    const auto connection = directory.connect();
    const storage::Serial old_id = record.id;
    std::shared_ptr<Store> next;
    connection->execute("BEGIN IMMEDIATE");
    if (!record.nodes.empty()) {
        storage::put_store(*connection, record);
        const std::vector<StoreRecord> stored = storage::read_stores(*connection);
        record.id = std::ranges::find(stored, record.name, &StoreRecord::name)->id;
        next = std::make_shared<Store>(std::move(record), directory.path(), &known);
    } else if (storage::read_remote_runs(*connection, record.id).empty()) {
        storage::drop_store(*connection, record.id);
    } else {
        throw Error(ErrorCode::busy, "a view has been put in {} meanwhile", record.name);
    }
    connection->execute("COMMIT");
    database.view_runtime().stores.publish(old_id, std::move(next), directory);
    database.note_write();
}

/// Returns once every transaction that has begun has ended. In read-copy-update this is the grace
/// period.
void wait_for_transactions(Database& database, Cancellation& cancellation) {
    const Cancellation::Stage stage(cancellation, "waiting for running statements");
    auto token = std::make_shared<const int>();
    const std::weak_ptr<const int> watch = token;
    for (database.directory().retire(std::move(token)); !watch.expired(); cancellation.check()) {
        std::this_thread::sleep_for(grace_poll_interval);
    }
}

/// Calls `visit` for each storage view in the store, all in one transaction.
void for_each_view(Database& database, const Store& store, bool writes,
                   const Cancellation& cancellation,
                   const std::function<void(TableAccess&, const storage::StorageRecord&,
                                            const storage::StorageView&)>& visit) {
    {
        ConnectionState state(database.shared_state());
        state.cancellation() = cancellation;
        Transaction transaction(state.tables(), writes);
        storage::ViewCatalog catalog(state.catalog());
        for (const storage::StorageRecord& record : catalog.all()) {
            for (const storage::StorageView& view : catalog.views(record.id)) {
                if (view.location.store == store.id()) visit(state.tables(), record, view);
            }
        }
        transaction.commit();
    }
    if (writes) database.note_write();
}

/// Local copies of a store's runs. Runs are immutable, so a copy that is made without the write
/// lock is good for as long as its view has that run.
class LocalCopies {
public:
    /// The edit that makes the view local. It fetches only the runs that it has no copy of. Nothing
    /// if some cannot be read.
    std::optional<storage::ViewEdit> fetch(TableAccess& tables, const storage::StorageView& view) {
        storage::StorageView partly_local = view;
        for (storage::RunRecord& run : partly_local.runs) {
            if (const auto copy = copies_.find(run.id); copy != copies_.end()) run = copy->second;
        }
        try {
            storage::ViewEdit edit = storage::relocate(tables.views(), partly_local, {});
            for (std::size_t i = 0; i < view.runs.size(); ++i) {
                copies_[view.runs[i].id] = edit.after.runs[i];
            }
            std::ranges::copy(edit.reservations, std::back_inserter(reservations_));
            edit.before = view;
            return edit;
        } catch (const Error& error) {
            if (!storage::is_fault_of_a_view(error)) throw;
            return std::nullopt;
        }
    }

private:
    std::map<storage::Serial, storage::RunRecord> copies_;  // By the remote run's id.
    std::vector<storage::DatabaseDirectory::Reservation> reservations_;
};

void make_views_local(Database& database, const Store& store, const Cancellation& cancellation) {
    LocalCopies copies;
    for (int round = 0; round < rounds_without_lock; ++round) {
        for_each_view(database, store, false, cancellation,
                      [&](TableAccess& tables, const storage::StorageRecord&,
                          const storage::StorageView& view) { copies.fetch(tables, view); });
    }
    for_each_view(database, store, true, cancellation,
                  [&](TableAccess& tables, const storage::StorageRecord& record,
                      const storage::StorageView& view) {
                      const auto edit = copies.fetch(tables, view);
                      edit ? install_edit(tables, record.id, *edit)
                           : move_view(tables, record.id, view, {});
                  });
}

void empty_store(Database& database, Store& store, Cancellation& cancellation) {
    make_views_local(database, store, cancellation);
    wait_for_transactions(database, cancellation);
    // No transaction can now read or commit any of its shards.
    store.probe_all(cancellation);
    storage::Inventory(store, cancellation).sweep([](storage::Serial, const std::string&) {
        return true;
    });
}

/// Moves the shards off the workers that are leaving. The first wait is for writers, which may be
/// putting shards on them that no catalog names yet; later writers put none there. The second is
/// for readers, whose snapshots may name runs that were dropped before the repair, and so were not
/// moved.
void empty_workers(Database& database, Store& store, Cancellation& cancellation) {
    const Cancellation::Stage stage(cancellation, "moving shards to the other workers");
    wait_for_transactions(database, cancellation);
    const std::set<std::string> stranded = database.replica_repairer().repair(store, cancellation);
    for_each_view(database, store, true, cancellation,
                  [&](TableAccess& tables, const storage::StorageRecord& record,
                      const storage::StorageView& view) {
                      if (stranded.contains(record.name + "@" + view.name)) {
                          build_view(tables, record.id, view);
                      }
                  });
    wait_for_transactions(database, cancellation);
    if (const auto left = database.replica_repairer().repair(store, cancellation); !left.empty()) {
        throw Error(ErrorCode::unavailable, "the other workers of {} cannot take all of {}",
                    store.name(), *left.begin());
    }
}

}  // namespace

std::string canonical_node_url(std::string_view url) {
    while (url.ends_with('/')) url.remove_suffix(1);
    if (url.starts_with(storage::ceph_scheme)) return std::string(url);
    if (!url.starts_with(storage::worker_scheme)) {
        throw Error(ErrorCode::invalid_argument,
                    "{} is the URL of neither a worker nor a Ceph pool", excerpt(url))
            .with_hint("write it as http://10.0.0.2:7421 or ceph://POOL");
    }
    return std::string(storage::worker_scheme) +
           to_lower(
               Address::parse(url.substr(storage::worker_scheme.size()), storage::usual_worker_port)
                   .text());
}

void add_store(Database& database, const std::string& name, const StoreSettings& settings,
               Cancellation& cancellation) {
    if (name.empty() || name.find('\0') != std::string::npos ||
        equal_ignoring_case(name, storage::local_store)) {
        throw Error(ErrorCode::invalid_argument, "a store cannot be called {}", excerpt(name));
    }
    const auto lock = begin_change(database, cancellation);
    Store* present = nullptr;
    for (Store* store : database.view_runtime().stores.all()) {
        if (equal_ignoring_case(store->name(), name)) present = store;
    }
    StoreRecord record =
        present ? present->record() : StoreRecord{.name = name, .prefix = random_hex(12)};
    const std::size_t known = record.nodes.size();
    apply_settings(record, settings);
    Store trial(record, database.directory().path(), present);
    trial.probe_all(cancellation);
    if (present != nullptr) present->probe_all(cancellation);
    for (std::size_t node = 0; const Store::Status& status : trial.statuses()) {
        if (!status.is_up() && (node >= known || present->statuses()[node].is_up())) {
            throw Error(ErrorCode::unavailable, "cannot use {}: {}", status.url, status.cause);
        }
        ++node;
    }
    database.replica_repairer().start();
    commit_store(database, trial.record(), trial, cancellation);
}

void remove_store(Database& database, const std::string& name, const std::vector<std::string>& urls,
                  Cancellation& cancellation) {
    const auto lock = begin_change(database, cancellation);
    Store* store = database.view_runtime().stores.named(name);
    if (store == nullptr) {
        throw Error(ErrorCode::invalid_argument, "the local store cannot be removed");
    }
    const std::vector<NodeRecord> nodes = store->record().nodes;
    std::set<std::size_t> leaving;
    for (const std::string& url : urls) {
        const auto found = std::ranges::find(nodes, canonical_node_url(url), &NodeRecord::url);
        if (found == nodes.end()) {
            throw Error(ErrorCode::not_found, "the store {} has no worker {}", store->name(), url);
        }
        leaving.insert(found - nodes.begin());
    }
    const bool removes_whole_store = leaving.empty() || leaving.size() == nodes.size();
    const auto mark = [&](bool is_going) {
        if (removes_whole_store) return store->set_closed(is_going);
        for (const std::size_t node : leaving) store->set_leaving(node, is_going);
    };
    mark(true);
    try {
        removes_whole_store ? empty_store(database, *store, cancellation)
                            : empty_workers(database, *store, cancellation);
        StoreRecord record = store->record();
        record.nodes.clear();
        for (const Store::Status& status : store->statuses()) {
            if (!removes_whole_store && !status.is_leaving) record.nodes.push_back(status);
        }
        commit_store(database, std::move(record), *store, cancellation);
    } catch (...) {
        mark(false);
        throw;
    }
}

void add_store(const fs::path& database, const std::string& name, const StoreSettings& settings,
               Cancellation& cancellation) {
    Database open(database);
    add_store(open, name, settings, cancellation);
}

void remove_store(const fs::path& database, const std::string& name,
                  const std::vector<std::string>& urls, Cancellation& cancellation) {
    storage::require_database(database);
    Database open(database);
    remove_store(open, name, urls, cancellation);
}

Result list_stores(const fs::path& database, Cancellation& cancellation) {
    storage::require_database(database);
    storage::Connection connection(database / storage::DatabaseDirectory::database_file,
                                   storage::Connection::Mode::read_only);
    storage::check_format(connection, database);
    return {storage::store_columns(),
            storage::report_stores(connection, database, storage::Stores(connection, database),
                                   cancellation)};
}

}  // namespace vicinity::sql

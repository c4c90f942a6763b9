// Adding and removing stores, while statements go on. These are an operator's jobs, so no SQL
// statement does them. One runs at a time, and another waits for it.
#pragma once

#include <filesystem>

#include "core/base/cancellation.h"
#include "sql/result/result.h"

namespace vicinity::sql {

class Database;

struct StoreSettings {
    std::vector<std::string> urls;
    std::optional<std::string> token_file;
    std::optional<std::string> ceph_config;
    std::optional<std::string> ceph_client;
    std::optional<double> restore_after;
};

/// The longest `restore_after`, in seconds. It is over thirty years.
inline constexpr double max_restore_after = 1e9;

/// A node's URL as the catalog has it.
/// @throws Error `invalid_argument` unless it is that of a worker or a Ceph pool.
std::string canonical_node_url(std::string_view url);

/// Adds a store, or gives an existing one more workers or other settings. Each new node must
/// answer, and so must each that does with the present settings.
void add_store(Database& database, const std::string& name, const StoreSettings& settings,
               Cancellation& cancellation);

/// Moves the shards of those workers to the store's other workers. With no workers named, or all,
/// it moves the store's views to the local store. Only then does it remove them from the catalog.
/// It waits for the transactions that may need them, so the caller must not be in one.
///
/// @throws Error `unavailable`, with nothing lost, if some rows cannot be read from anywhere.
void remove_store(Database& database, const std::string& name, const std::vector<std::string>& urls,
                  Cancellation& cancellation);

// The same, for a database that no process has open.
void add_store(const std::filesystem::path& database, const std::string& name,
               const StoreSettings& settings, Cancellation& cancellation);
void remove_store(const std::filesystem::path& database, const std::string& name,
                  const std::vector<std::string>& urls, Cancellation& cancellation);

/// As `sys_stores`. This one also works while another process has the database.
Result list_stores(const std::filesystem::path& database, Cancellation& cancellation);

}  // namespace vicinity::sql

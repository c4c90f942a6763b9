#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "storage/catalog/database_directory.h"
#include "storage/catalog/journal.h"
#include "storage/catalog/record_cache.h"
#include "storage/format/arrays.h"

namespace vicinity::storage {

struct TableSchema;

/// A table of the main database that has rowids and a geometry column.
struct TableRecord {
    Serial id = 0;
    Serial position = 0;  ///< The last position in its journal.
    std::string name;
};

struct NetworkRecord {
    Serial id = 0;  ///< New after each load or refresh.
    std::string name;
    std::string source;  ///< The statement that made it, with its parameters filled in.
    std::int64_t vertices = 0;
    std::int64_t edges = 0;
    std::string unit;
    Serial version = 0;  ///< The last entry in its log of changed costs; 0 if that is empty.
};

/// What CREATE INDEX ... USING made. An SQL view of the same name shows it as a table.
struct IndexRecord {
    struct Source {
        Serial table = 0;
        std::string alias;
        bool matches_any = false;
        std::vector<std::string> keywords;
    };

    Serial id = 0;
    std::string name;
    std::string network;  ///< Empty for straight lines.
    std::vector<Source> sources;
};

/// What an index file holds. Zero stands for no table, no network or no named index.
struct IndexFileKey {
    std::string kind;
    Serial table = 0;
    Serial position = 0;  ///< The state of the table that it reflects.
    Serial network = 0;
    Serial index = 0;

    auto operator<=>(const IndexFileKey&) const = default;
};

struct IndexFileRecord {
    Serial id = 0;
    IndexFileKey key;
    std::int64_t bytes = 0;
};

/// The tables, networks and index files that one connection's transaction sees. Whoever changes it
/// holds the write lock, and sweeps the directory afterwards if `take_touched_files` says so.
class Catalog {
public:
    Catalog(DatabaseDirectory& directory, Connection& connection)
        : directory_(directory), connection_(connection) {}

    static void create(Connection& connection);

    /// Makes the table that format 4 added, in `main` or in `temp`.
    static void create_cost_log(Connection& connection, std::string_view database);

    Serial last_serial();

    Connection& connection() const { return connection_; }
    DatabaseDirectory& directory() const { return directory_; }
    Journal journal() const { return {directory_, connection_}; }

    std::optional<TableRecord> table(const std::string& name, std::string_view database = "main");
    std::vector<TableRecord> tables();

    /// `ability` says what the table is wanted for, as in "can be indexed".
    /// @throws Error `invalid_argument` for a view, a temporary table or one with no geometry.
    TableRecord require_table(const TableSchema& schema, std::string_view ability);

    /// The columns that keywords search; nothing for the default.
    std::optional<std::vector<std::string>> keywords(Serial table);
    void set_keywords(Serial table, const std::vector<std::string>& columns);

    /// Drops what was built from the table, whose rows have all changed meaning.
    void restart(Serial table);

    /// Updates the catalog after a statement has changed SQLite's schema. That may change the
    /// schema again, for what goes with a table.
    void reconcile();

    std::optional<NetworkRecord> network(const std::string& name);
    std::vector<NetworkRecord> networks();

    /// @throws Error `not_found`, with a likely name.
    NetworkRecord require_network(const std::string& name);

    /// Returns the id that it was given.
    Serial add_network(const NetworkRecord& network);
    void drop_network(Serial network);

    /// A network's log of changed costs. index/registry/cost_log.h says what its entries hold.
    Serial add_cost_entry(Serial network, std::string_view bytes);
    void read_cost_entries(Serial network, const std::function<void(std::string_view)>& take);
    std::size_t cost_log_bytes(Serial network);
    void clear_cost_log(Serial network);

    std::vector<IndexRecord> indexes();

    /// Returns the id that it was given. The caller makes its SQL view.
    Serial add_index(const IndexRecord& index);

    /// Drops its SQL view too.
    void drop_index(const IndexRecord& index);

    std::vector<IndexFileRecord> index_files();
    std::optional<IndexFileRecord> index_file(const IndexFileKey& key);
    Arrays read_index_file(const IndexFileRecord& file) const;

    /// Writes and syncs the file, then records it in place of any other with that key.
    Serial store_index_file(const IndexFileKey& key, const Arrays& arrays);

    void drop_index_file(Serial file);

    void note_touched_files() { touched_files_ = true; }

    /// Whether an index file or a run was stored or dropped since the last call.
    bool take_touched_files() { return std::exchange(touched_files_, false); }

private:
    void reshape(const TableRecord& table, const std::vector<Column>& columns);
    void drop_table(Serial table);
    void drop_index_files(Serial table);
    bool reconcile_tables();

    DatabaseDirectory& directory_;
    Connection& connection_;
    RecordCache<TableRecord> tables_;
    RecordCache<NetworkRecord> networks_;
    bool touched_files_ = false;
};

}  // namespace vicinity::storage

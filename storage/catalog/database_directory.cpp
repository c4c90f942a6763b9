#include "storage/catalog/database_directory.h"

#include <fcntl.h>
#include <sqlite3.h>

#include "core/base/assert.h"
#include "storage/catalog/catalog.h"
#include "storage/catalog/key_catalog.h"
#include "storage/catalog/prominence_catalog.h"
#include "storage/catalog/shapes_catalog.h"
#include "storage/catalog/view_catalog.h"

namespace vicinity::storage {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t application_id = 0x56434E59;  // "VCNY"
constexpr std::int64_t format_version = 8;
constexpr const char* database_file = DatabaseDirectory::database_file;

fs::path database_folder(const fs::path& path, bool read_only) {
    std::error_code failure;
    if (fs::exists(path, failure) && !fs::is_directory(path, failure)) {
        throw Error(ErrorCode::invalid_argument, "{} is a file; a database is a directory",
                    path.string());
    }
    if (read_only) require_database(path);
    return make_folder(path);
}

std::int64_t read_number(Connection& connection, std::string_view sql) {
    Statement statement = connection.prepare(sql, Author::engine);
    return statement.step() ? statement.integer(0) : 0;
}

/// Upgrades the catalog from an older format. A read-only connection gets the missing tables as
/// temporary ones instead.
void add_newer_tables(Connection& connection, std::int64_t format, bool read_only) {
    const char* database = read_only ? "temp" : "main";
    if (format < 2) ViewCatalog::create(connection, database);
    if (format < 3) create_store_catalog(connection, database);
    if (format < 4) Catalog::create_cost_log(connection, database);
    if (format < 5) ShapesCatalog::create(connection, database);
    if (format < 6) ProminenceCatalog::create(connection, database);
    if (format < 8) KeyCatalog::create(connection, database);
    if (read_only) return;
    if (format < 3) {
        connection.execute("ALTER TABLE _vicinity_workload ADD COLUMN key_column INTEGER");
        connection.execute("ALTER TABLE _vicinity_workload ADD COLUMN key INTEGER");
    }
    connection.execute(fmt::format("PRAGMA user_version = {}", format_version));
}

}  // namespace

/// Its owners are its leases, the epoch before it and, while it is current, the directory (E3).
struct DatabaseDirectory::Epoch {
    std::vector<fs::path> garbage;
    std::shared_ptr<const void> retired;
    std::shared_ptr<Epoch> next;

    ~Epoch() {
        std::error_code ignored;  // What stays is swept at the next open.
        for (const fs::path& file : garbage) fs::remove(file, ignored);
    }
};

DatabaseDirectory::DatabaseDirectory(const fs::path& path, bool read_only)
    : path_(database_folder(path, read_only)),
      read_only_(read_only),
      folder_(path_, O_RDONLY | O_DIRECTORY),
      epoch_(std::make_shared<Epoch>()) {
    if (!folder_.try_lock()) {
        throw Error(ErrorCode::busy, "the database {} is in use by another process", path.string())
            .with_hint("stop that process, or give its URL, such as http://127.0.0.1:7420");
    }
    keepalive_connection_ = connect();
    if (!read_only &&
        read_number(*keepalive_connection_, "SELECT count(*) FROM sqlite_schema") == 0) {
        keepalive_connection_->execute("PRAGMA journal_mode = WAL");
        keepalive_connection_->execute("BEGIN IMMEDIATE");
        keepalive_connection_->execute(fmt::format("PRAGMA application_id = {}", application_id));
        keepalive_connection_->execute("PRAGMA user_version = 1");
        Catalog::create(*keepalive_connection_);
        keepalive_connection_->execute("COMMIT");
    }
    if (const std::int64_t format = check_format(*keepalive_connection_, path_);
        format < format_version) {
        old_format_ = read_only ? format : 0;
        keepalive_connection_->execute(read_only ? "BEGIN" : "BEGIN IMMEDIATE");
        add_newer_tables(*keepalive_connection_, format, read_only);
        keepalive_connection_->execute("COMMIT");
    }
    last_serial_ = Catalog(*this, *keepalive_connection_).last_serial();
    if (!read_only) {
        if (fs::create_directory(path_ / "views")) folder_.sync();
        sweep(*keepalive_connection_);
    }
    sqlite3_db_config(keepalive_connection_->handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0,
                      nullptr);
}

DatabaseDirectory::~DatabaseDirectory() = default;

std::int64_t check_format(Connection& connection, const fs::path& folder) {
    if (read_number(connection, "PRAGMA application_id") != application_id) {
        throw Error(ErrorCode::corrupt, "{} is not a Vicinity database",
                    (folder / database_file).string());
    }
    const auto found = read_number(connection, "PRAGMA user_version");
    if (found > format_version) {
        throw Error(ErrorCode::unsupported,
                    "the database {} has format {}; this version reads up to {}", folder.string(),
                    found, format_version)
            .with_hint("open it with a newer Vicinity");
    }
    return found;
}

void require_database(const fs::path& folder) {
    if (std::error_code failure; !fs::exists(folder / DatabaseDirectory::database_file, failure)) {
        throw Error(ErrorCode::not_found, "there is no database in {}", folder.string());
    }
}

fs::path run_file_in(const fs::path& folder, Serial run) {
    return folder / "views" / fmt::format("{}.run", run);
}

fs::path DatabaseDirectory::run_file(Serial run) const {
    return run_file_in(path_, run);
}

DatabaseDirectory::Reservation DatabaseDirectory::reserve(Serial file) {
    Reservation reservation = std::make_shared<const Serial>(file);
    const std::scoped_lock lock(epoch_mutex_);
    std::erase_if(reservations_, [](const auto& entry) { return entry.second.expired(); });
    VICINITY_ASSERT(file <= last_serial_ && !reservations_.contains(file));  // E4
    reservations_[file] = reservation;
    return reservation;
}

std::vector<std::string> files_named(Connection& connection) {
    const bool has_runs =
        connection.cached("SELECT 1 FROM sqlite_schema WHERE name = '_vicinity_runs'").step();
    std::vector<std::string> names;
    for (Statement rows = has_runs
                              ? connection.cached("SELECT id || '.view' FROM _vicinity_views UNION "
                                                  "ALL SELECT id || '.run' FROM _vicinity_runs")
                              : connection.cached("SELECT id || '.view' FROM _vicinity_views");
         rows.step();) {
        names.emplace_back(rows.text(0));
    }
    std::ranges::sort(names);
    return names;
}

fs::path DatabaseDirectory::index_file(Serial file) const {
    return path_ / "views" / fmt::format("{}.view", file);
}

std::unique_ptr<Connection> DatabaseDirectory::connect() const {
    auto connection = std::make_unique<Connection>(
        path_ / database_file,
        read_only_ ? Connection::Mode::read_only : Connection::Mode::read_write);
    // Closing must not checkpoint, so that a database that we refuse to open is left untouched.
    sqlite3_db_config(connection->handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    for (const char* setting :
         {"synchronous = FULL", "foreign_keys = ON", "secure_delete = OFF", "cache_size = -16384",
          "mmap_size = 33554432", "journal_size_limit = 67108864"}) {
        connection->execute(std::string("PRAGMA ") + setting);
    }
    if (old_format_ != 0) add_newer_tables(*connection, old_format_, true);
    return connection;
}

DatabaseDirectory::WriteLock DatabaseDirectory::lock_for_writing(Cancellation& cancellation) {
    if (read_only_) throw Error(ErrorCode::forbidden, "the database is open read-only");
    return cancellation.acquire(writer_);
}

DatabaseDirectory::Lease DatabaseDirectory::lease() const {
    const std::scoped_lock lock(epoch_mutex_);
    return epoch_;
}

void DatabaseDirectory::sweep(Connection& connection) {
    const std::vector<std::string> named = files_named(connection);
    std::vector<fs::path> garbage;
    std::set<fs::path> unnamed;
    std::error_code failure;
    for (const auto& entry : fs::directory_iterator(path_ / "views", failure)) {
        const fs::path& file = entry.path();
        const auto number = parse_integer(file.stem().string());
        if (!number || !is_one_of(file.extension().string(), ".view .run") ||
            std::ranges::binary_search(named, file.filename().string())) {
            continue;
        }
        const std::scoped_lock lock(epoch_mutex_);
        if (const auto held = reservations_.find(*number);
            held == reservations_.end() || held->second.expired()) {
            // A long reader keeps garbage on disk, and each later sweep finds it again (E4).
            if (!pending_deletes_.contains(file)) garbage.push_back(file);
            unnamed.insert(file);
        }
    }
    pending_deletes_ = std::move(unnamed);
    if (!garbage.empty()) end_epoch(std::move(garbage), nullptr);
}

void DatabaseDirectory::retire(std::shared_ptr<const void> object) {
    end_epoch({}, std::move(object));
}

void DatabaseDirectory::end_epoch(std::vector<fs::path> garbage,
                                  std::shared_ptr<const void> retired) {
    std::shared_ptr<Epoch> ended;  // Declared first, so files are removed outside the lock.
    const std::scoped_lock lock(epoch_mutex_);
    ended = std::exchange(epoch_, std::make_shared<Epoch>());
    VICINITY_ASSERT(ended->garbage.empty() && !ended->next);  // An epoch ends once (E3).
    ended->garbage = std::move(garbage);
    ended->retired = std::move(retired);
    ended->next = epoch_;
}

}  // namespace vicinity::storage

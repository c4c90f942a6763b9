#include "storage/directory.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>

#include <set>

#include "storage/catalog.h"

namespace vicinity::storage {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t application_id = 0x56434E59;  // "VCNY"
constexpr std::int64_t format_version = 1;
constexpr const char* database_file = "vicinity.db";

fs::path make_folder(const fs::path& path, bool read_only) {
    std::error_code failure;
    if (fs::exists(path, failure) && !fs::is_directory(path, failure)) {
        throw Error(ErrorCode::invalid_argument, "{} is a file; a database is a directory",
                    path.string());
    }
    if (read_only && !fs::exists(path / database_file, failure)) {
        throw Error(ErrorCode::not_found, "there is no database in {}", path.string());
    }
    if (!read_only && fs::create_directories(path, failure)) {
        Descriptor(fs::canonical(path).parent_path(), O_RDONLY | O_DIRECTORY).sync();
    }
    if (failure) {
        throw Error(ErrorCode::unavailable, "cannot make {}: {}", path.string(), failure.message());
    }
    return fs::absolute(path);
}

std::int64_t read_number(Connection& connection, std::string_view sql) {
    Statement statement = connection.prepare(sql, Author::engine);
    return statement.step() ? statement.integer(0) : 0;
}

}  // namespace

/// The time between two sweeps. It keeps later eras alive, so its files go only when every
/// transaction that began before its end is over.
struct Directory::Era {
    std::vector<fs::path> garbage;
    std::shared_ptr<Era> next;

    ~Era() {
        std::error_code ignored;  // What stays is swept at the next open.
        for (const fs::path& file : garbage) fs::remove(file, ignored);
    }
};

Directory::Directory(const fs::path& path, bool read_only)
    : path_(make_folder(path, read_only)),
      read_only_(read_only),
      folder_(path_, O_RDONLY | O_DIRECTORY),
      era_(std::make_shared<Era>()) {
    if (::flock(folder_.number(), LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK) folder_.fail("lock");
        throw Error(ErrorCode::busy, "the database {} is in use by another process", path.string())
            .with_hint("stop that process, or give its URL, such as http://127.0.0.1:7420");
    }
    anchor_ = connect();
    if (!read_only && read_number(*anchor_, "SELECT count(*) FROM sqlite_schema") == 0) {
        anchor_->execute("PRAGMA journal_mode = WAL");
        anchor_->execute("BEGIN IMMEDIATE");
        anchor_->execute(fmt::format("PRAGMA application_id = {}", application_id));
        anchor_->execute(fmt::format("PRAGMA user_version = {}", format_version));
        Catalog::create(*anchor_);
        anchor_->execute("COMMIT");
    }
    check_format(*anchor_);
    last_serial_ = Catalog(*this, *anchor_).last_serial();
    if (!read_only) {
        if (fs::create_directory(path_ / "views")) folder_.sync();
        sweep(*anchor_);
    }
    sqlite3_db_config(anchor_->handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
}

Directory::~Directory() = default;

void Directory::check_format(Connection& connection) const {
    if (read_number(connection, "PRAGMA application_id") != application_id) {
        throw Error(ErrorCode::corrupt, "{} is not a Vicinity database",
                    (path_ / database_file).string());
    }
    if (const auto found = read_number(connection, "PRAGMA user_version"); found > format_version) {
        throw Error(ErrorCode::unsupported,
                    "the database {} has format {}; this version reads up to {}", path_.string(),
                    found, format_version)
            .with_hint("open it with a newer Vicinity");
    }
}

fs::path Directory::view_file(Serial view) const {
    return path_ / "views" / fmt::format("{}.view", view);
}

std::unique_ptr<Connection> Directory::connect() const {
    auto connection = std::make_unique<Connection>(
        path_ / database_file,
        read_only_ ? Connection::Mode::read_only : Connection::Mode::read_write);
    // So a database that is refused is left untouched.
    sqlite3_db_config(connection->handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    for (const char* setting :
         {"synchronous = FULL", "foreign_keys = ON", "secure_delete = OFF", "cache_size = -16384",
          "mmap_size = 33554432", "journal_size_limit = 67108864"}) {
        connection->execute(std::string("PRAGMA ") + setting);
    }
    return connection;
}

Directory::WriteLock Directory::lock_for_writing(Cancellation& cancellation) {
    if (read_only_) throw Error(ErrorCode::forbidden, "the database is open read-only");
    return cancellation.acquire(writer_);
}

Directory::Lease Directory::lease() const {
    const std::scoped_lock lock(era_mutex_);
    return era_;
}

void Directory::sweep(Connection& connection) {
    std::set<Serial> named;
    for (const ViewRecord& view : Catalog(*this, connection).views()) named.insert(view.id);
    std::vector<fs::path> garbage;
    std::error_code failure;
    for (const auto& entry : fs::directory_iterator(path_ / "views", failure)) {
        const fs::path& file = entry.path();
        const auto view = parse_integer(file.stem().string());
        if (view && file.extension() == ".view" && !named.contains(*view)) garbage.push_back(file);
    }
    if (garbage.empty()) return;
    std::shared_ptr<Era> ended;  // Declared first, so files are removed outside the lock.
    const std::scoped_lock lock(era_mutex_);
    ended = std::exchange(era_, std::make_shared<Era>());
    ended->garbage = std::move(garbage);
    ended->next = era_;
}

}  // namespace vicinity::storage

#pragma once

#include <atomic>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <set>

#include "core/base/cancellation.h"
#include "core/system/descriptor.h"
#include "storage/format/serial.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::storage {

/// A database's folder, locked against other processes while this lives. Thread-safe.
///
///   vicinity.db   the catalog, the journal and every `rows` view
///   views/N.view  an index file, which is part of the database once the catalog names it
///   views/N.run   likewise, a run of a log or packed view
///
/// A reader's snapshot may name a file that a later commit has dropped, so files are removed by
/// epoch-based reclamation. An epoch ends when a sweep finds garbage, or at a `retire`.
///
///   E1. A file is written and synced before the commit that names it. Until then a sweep cannot
///       take it, because its writer holds a Reservation or the write lock.
///   E2. A transaction takes a Lease on the current epoch before it reads, and holds it to its end.
///   E3. A sweep gives the files that the committed catalog does not name to the current epoch, and
///       starts a new one. Each epoch keeps the next alive, and removes its files as it dies. So a
///       file goes only when every transaction that began before the sweep has ended.
///   E4. A file is the garbage of one epoch only, and a process never uses its number again.
///
/// Garbage that a crash leaves behind is swept at the next open.
class DatabaseDirectory {
public:
    static constexpr const char* database_file = "vicinity.db";

    /// Makes the database if it is missing, unless `read_only`.
    /// @throws Error `busy` if another process has it, `unsupported` if its format is newer.
    DatabaseDirectory(const std::filesystem::path& path, bool read_only);
    ~DatabaseDirectory();

    bool is_read_only() const { return read_only_; }
    const std::filesystem::path& path() const { return path_; }
    std::filesystem::path index_file(Serial file) const;

    std::filesystem::path run_file(Serial run) const;

    /// While it lives, no sweep removes the file of that number, which the catalog does not name
    /// yet (E1).
    using Reservation = std::shared_ptr<const void>;
    Reservation reserve(Serial file);

    std::unique_ptr<Connection> connect() const;
    Serial next_serial() { return ++last_serial_; }

    /// A writing transaction holds this from start to end, so there is one writer at a time.
    using WriteLock = std::unique_lock<std::timed_mutex>;
    WriteLock lock_for_writing(Cancellation& cancellation);

    /// While it lives, no file is removed that the catalog named when it was taken, or names later
    /// (E2).
    using Lease = std::shared_ptr<const void>;
    Lease lease() const;

    /// Schedules the removal of the files that the committed catalog does not name (E3).
    /// REQUIRES: the caller holds the write lock.
    void sweep(Connection& connection);

    /// Keeps the object alive until every transaction that has begun has ended (E3).
    void retire(std::shared_ptr<const void> object);

private:
    struct Epoch;

    void end_epoch(std::vector<std::filesystem::path> garbage, std::shared_ptr<const void> retired);

    std::filesystem::path path_;
    bool read_only_;
    Descriptor folder_;
    // Open for as long as this lives. It closes last, and then checkpoints the write-ahead log.
    std::unique_ptr<Connection> keepalive_connection_;
    std::atomic<Serial> last_serial_ = 0;
    std::timed_mutex writer_;
    // The format of an older database that was not upgraded because it is read-only, or else 0.
    std::int64_t old_format_ = 0;
    mutable std::mutex epoch_mutex_;  // Guards the next two.
    std::map<Serial, std::weak_ptr<const void>> reservations_;
    std::shared_ptr<Epoch> epoch_;
    // The files that are already some epoch's garbage (E4). The write lock guards it.
    std::set<std::filesystem::path> pending_deletes_;
};

/// @throws Error `not_found`
void require_database(const std::filesystem::path& folder);

std::filesystem::path run_file_in(const std::filesystem::path& folder, Serial run);

/// Gives the format's number.
/// @throws Error `corrupt` if the database in `folder` is not ours, `unsupported` if it is newer.
std::int64_t check_format(Connection& connection, const std::filesystem::path& folder);

/// The sorted names of the files in `views/` that the catalog refers to. It works on any format.
std::vector<std::string> files_named(Connection& connection);

}  // namespace vicinity::storage

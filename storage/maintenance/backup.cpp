#include "storage/maintenance/backup.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <unistd.h>

#include <list>

#include "core/system/temporary_folder.h"
#include "storage/remote/shards.h"

namespace vicinity::storage {
namespace {

namespace fs = std::filesystem;

/// How much is copied between two checks for cancellation. Both are free choices, large enough
/// for the cost of a call not to matter.
constexpr int pages_per_step = 1024;
constexpr std::size_t bytes_per_step = 1 << 20;

/// One committed state of the source. A backup can take no lease from another process, so it holds
/// the files open instead, and can read them even once that process has removed them.
struct Snapshot {
    explicit Snapshot(const fs::path& source)
        : connection(source / DatabaseDirectory::database_file, Connection::Mode::read_only) {
        connection.execute("BEGIN");
        check_format(connection, source);
        for (std::string& name : files_named(connection)) {
            try {
                files.emplace_back(std::piecewise_construct, std::tuple(name),
                                   std::tuple(source / "views" / name, O_RDONLY));
            } catch (const Error&) {
                if (std::error_code failure; fs::exists(source / "views" / name, failure)) throw;
                missing.push_back(std::move(name));
            }
        }
    }

    Connection connection;
    std::list<std::pair<std::string, Descriptor>> files;
    std::vector<std::string> missing;
};

/// Fetches the shards of each manifest, and writes them into the backup as a local run. Runs are
/// immutable, so those that it has written also serve a later snapshot.
class RunGatherer {
public:
    RunGatherer(fs::path source, fs::path copy, Cancellation& cancellation)
        : source_(std::move(source)), copy_(std::move(copy)), cancellation_(cancellation) {}

    /// Returns false if a run has been replaced, and its shards removed, since the snapshot.
    bool gather_all(Snapshot& snapshot) {
        const Stores stores(snapshot.connection, source_);
        for (Store* store : stores.all()) {
            std::vector<RemoteRun> remote_runs = read_remote_runs(snapshot.connection, store->id());
            // The newest go first, since compaction is likeliest to replace those.
            std::ranges::sort(remote_runs, std::greater(), &RemoteRun::run);
            for (const RemoteRun& remote_run : remote_runs) {
                if (remote_run.run != 0 && !sizes_.contains(remote_run.run) &&
                    !gather_one(remote_run, *store, snapshot)) {
                    return false;
                }
            }
        }
        return true;
    }

    bool has(const std::string& file) const { return fs::exists(copy_ / "views" / file); }

    /// Rewrites the copied catalog to name no store, and removes gathered runs that it does not
    /// name.
    void make_local() const {
        Connection catalog(copy_ / DatabaseDirectory::database_file, Connection::Mode::read_write);
        if (read_stores(catalog).empty()) return;
        catalog.execute("BEGIN");
        forget_stores(catalog);
        for (const auto& [run, bytes] : sizes_) {
            if (!catalog.cached("UPDATE _vicinity_runs SET bytes = ? WHERE id = ? RETURNING 1")
                     .with(bytes, run)
                     .step()) {
                fs::remove(run_file_in(copy_, run));
            }
        }
        catalog.execute("COMMIT");
    }

private:
    bool gather_one(const RemoteRun& remote_run, Store& store, Snapshot& snapshot) {
        const fs::path path = run_file_in(source_, remote_run.run);
        try {
            const Run manifest(path, {.id = remote_run.run, .bytes = remote_run.run_bytes});
            RunFile whole(run_file_in(copy_, remote_run.run), remote_run.run, manifest.layout(),
                          manifest.types());
            gather(manifest, store, whole, cancellation_);
            sizes_[remote_run.run] = whole.finish(manifest.tombstones(), true).record.bytes;
        } catch (const Error& error) {
            const std::string name = path.filename();
            if (std::ranges::count(snapshot.missing, name) > 0) return true;
            if (std::error_code failure; !fs::exists(path, failure)) return false;
            if (error.code != ErrorCode::corrupt) throw;
            std::erase_if(snapshot.files, [&name](const auto& file) { return file.first == name; });
            snapshot.missing.push_back(name);
        }
        return true;
    }

    fs::path source_;
    fs::path copy_;
    Cancellation& cancellation_;
    std::map<Serial, std::int64_t> sizes_;
};

/// A missing file was either replaced just now, in which case a later state does not name it, or is
/// lost. So it tries until none is missing, or two snapshots in a row miss the same files.
void take_snapshot(std::optional<Snapshot>& snapshot, const fs::path& source,
                   Cancellation& cancellation) {
    snapshot.emplace(source);
    for (std::vector<std::string> before; snapshot->missing != before; cancellation.check()) {
        before = snapshot->missing;
        if (!before.empty()) snapshot.emplace(source);
    }
}

void copy_pages(Connection& from, const fs::path& path, Cancellation& cancellation) {
    const Connection to(path, Connection::Mode::read_write);
    const std::unique_ptr<sqlite3_backup, decltype(&sqlite3_backup_finish)> copy(
        sqlite3_backup_init(to.handle(), "main", from.handle(), "main"), sqlite3_backup_finish);
    int result = copy ? SQLITE_OK : SQLITE_ERROR;
    while (result == SQLITE_OK) {
        result = sqlite3_backup_step(copy.get(), pages_per_step);
        cancellation.advance(
            sqlite3_backup_pagecount(copy.get()) - sqlite3_backup_remaining(copy.get()),
            sqlite3_backup_pagecount(copy.get()));
        cancellation.check();
    }
    if (result != SQLITE_DONE) {
        throw Error(result == SQLITE_CORRUPT ? ErrorCode::corrupt : ErrorCode::unavailable,
                    "cannot copy {}: {}", DatabaseDirectory::database_file, sqlite3_errstr(result));
    }
}

void copy_file(const Descriptor& from, const fs::path& path, Cancellation& cancellation) {
    const Descriptor to(path, O_WRONLY | O_CREAT | O_EXCL);
    std::string block(bytes_per_step, '\0');
    for (ssize_t size = 1; size != 0; cancellation.check()) {
        size = ::read(from.number(), block.data(), block.size());
        if (size < 0 && errno != EINTR) from.fail("read");
        to.write(std::string_view(block).substr(0, std::max<ssize_t>(size, 0)));
    }
    to.sync();
}

}  // namespace

std::vector<std::string> back_up(const fs::path& source, const fs::path& destination,
                                 Cancellation& cancellation) {
    std::error_code failure;
    require_database(source);
    if (fs::exists(destination, failure) &&
        (!fs::is_directory(destination, failure) || !fs::is_empty(destination, failure))) {
        throw Error(ErrorCode::invalid_argument, "{} exists already", destination.string())
            .with_hint("a backup never overwrites; give it a new name");
    }
    const fs::path target = fs::weakly_canonical(fs::absolute(destination / "x")).parent_path();
    fs::create_directories(target.parent_path(), failure);
    const TemporaryFolder work(target.parent_path());
    const fs::path copy = work.path() / "copy";
    fs::create_directories(copy / "views");
    std::optional<Snapshot> snapshot;
    RunGatherer gatherer(source, copy, cancellation);
    do {
        take_snapshot(snapshot, source, cancellation);
    } while (!gatherer.gather_all(*snapshot));
    const Cancellation::Stage stage(cancellation, "copying " + source.string());
    copy_pages(snapshot->connection, copy / DatabaseDirectory::database_file, cancellation);
    for (std::size_t done = 0; const auto& [name, file] : snapshot->files) {
        cancellation.advance(done++, snapshot->files.size());
        if (!gatherer.has(name)) copy_file(file, copy / "views" / name, cancellation);
    }
    gatherer.make_local();
    // Without these files, SQLite cannot open the backup in a read-only folder.
    for (const char* suffix : {"-wal", "-shm"}) {
        Descriptor(copy / (std::string(DatabaseDirectory::database_file) + suffix),
                   O_WRONLY | O_CREAT)
            .sync();
    }
    for (const fs::path& path : {copy / DatabaseDirectory::database_file, copy / "views", copy}) {
        Descriptor(path, O_RDONLY).sync();
    }
    fs::rename(copy, target, failure);
    if (failure) {
        throw Error(ErrorCode::unavailable, "cannot make {}: {}", destination.string(),
                    failure.message());
    }
    Descriptor(target.parent_path(), O_RDONLY).sync();
    return snapshot->missing;
}

}  // namespace vicinity::storage

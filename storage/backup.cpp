#include "storage/backup.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <unistd.h>

#include <list>

#include "storage/directory.h"
#include "storage/temporary_folder.h"

namespace vicinity::storage {
namespace {

namespace fs = std::filesystem;

/// The files of one state, held open, so that their owner may remove them meanwhile.
struct Snapshot {
    explicit Snapshot(const fs::path& source)
        : connection(source / Directory::database_file, Connection::Mode::read_only) {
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

void copy_pages(Connection& from, const fs::path& path, Cancellation& cancellation) {
    const Connection to(path, Connection::Mode::read_write);
    const std::unique_ptr<sqlite3_backup, decltype(&sqlite3_backup_finish)> copy(
        sqlite3_backup_init(to.handle(), "main", from.handle(), "main"), sqlite3_backup_finish);
    int result = copy ? SQLITE_OK : SQLITE_ERROR;
    while (result == SQLITE_OK) {
        result = sqlite3_backup_step(copy.get(), 1024);
        cancellation.advance(
            sqlite3_backup_pagecount(copy.get()) - sqlite3_backup_remaining(copy.get()),
            sqlite3_backup_pagecount(copy.get()));
        cancellation.check();
    }
    if (result != SQLITE_DONE) {
        throw Error(result == SQLITE_CORRUPT ? ErrorCode::corrupt : ErrorCode::unavailable,
                    "cannot copy {}: {}", Directory::database_file, sqlite3_errstr(result));
    }
}

void copy_file(const Descriptor& from, const fs::path& path, Cancellation& cancellation) {
    const Descriptor to(path, O_WRONLY | O_CREAT | O_EXCL);
    std::string block(1 << 20, '\0');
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
    if (!fs::exists(source / Directory::database_file, failure)) {
        throw Error(ErrorCode::not_found, "there is no database in {}", source.string());
    }
    if (fs::exists(destination, failure) &&
        (!fs::is_directory(destination, failure) || !fs::is_empty(destination, failure))) {
        throw Error(ErrorCode::invalid_argument, "{} exists already", destination.string())
            .with_hint("a backup never overwrites; give it a new name");
    }
    // A file that has gone was either replaced just now, and a later state does without it, or
    // lost.
    std::optional<Snapshot> snapshot(std::in_place, source);
    for (std::vector<std::string> before; snapshot->missing != before; cancellation.check()) {
        before = snapshot->missing;
        if (!before.empty()) snapshot.emplace(source);
    }

    const fs::path target = fs::weakly_canonical(fs::absolute(destination / "x")).parent_path();
    fs::create_directories(target.parent_path(), failure);
    const TemporaryFolder work(target.parent_path());
    const fs::path copy = work.path() / "copy";
    fs::create_directories(copy / "views");
    const Cancellation::Stage stage(cancellation, "copying " + source.string());
    copy_pages(snapshot->connection, copy / Directory::database_file, cancellation);
    for (std::size_t done = 0; const auto& [name, file] : snapshot->files) {
        cancellation.advance(done++, snapshot->files.size());
        copy_file(file, copy / "views" / name, cancellation);
    }
    for (const fs::path& path : {copy / Directory::database_file, copy / "views", copy}) {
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

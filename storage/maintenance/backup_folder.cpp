// The half of a backup that writes it. It trusts nothing that it is given.
#include <fcntl.h>
#include <unistd.h>

#include "storage/catalog/store_catalog.h"
#include "storage/maintenance/backup.h"

namespace vicinity::storage {
namespace {

namespace fs = std::filesystem;

/// The absolute path of a destination that is free. Its parent is made.
fs::path free_destination(const fs::path& destination) {
    std::error_code failure;
    if (fs::exists(destination, failure) &&
        (!fs::is_directory(destination, failure) || !fs::is_empty(destination, failure))) {
        throw Error(ErrorCode::invalid_argument, "{} exists already", destination.string())
            .with_hint("a backup never overwrites; give it a new name");
    }
    fs::path target = fs::weakly_canonical(fs::absolute(destination / "x")).parent_path();
    fs::create_directories(target.parent_path(), failure);
    return target;
}

void rename_or_fail(const fs::path& from, const fs::path& to) {
    std::error_code failure;
    fs::rename(from, to, failure);
    if (failure) {
        throw Error(ErrorCode::unavailable, "cannot make {}: {}", to.string(), failure.message());
    }
}

}  // namespace

BackupFolder::BackupFolder(const fs::path& destination)
    : destination_(free_destination(destination)),
      work_(destination_.parent_path()),
      copy_(work_.path() / "incomplete") {
    make_folder(copy_ / "views");
}

fs::path BackupFolder::path_of(const std::string& file) const {
    if (file == DatabaseDirectory::database_file) return copy_ / "incomplete";
    const std::size_t digits = file.find_first_not_of("0123456789");
    if (digits == 0 || digits == std::string::npos ||
        (file.substr(digits) != ".run" && file.substr(digits) != ".view")) {
        throw Error(ErrorCode::corrupt, "the backup has a file {}, which no database has",
                    excerpt(file));
    }
    return copy_ / "views" / file;
}

const Descriptor& BackupFolder::open(const std::string& file) {
    if (!open_file_ || file != open_name_) {
        open_file_.emplace(path_of(file), O_WRONLY | O_CREAT);
        open_name_ = file;
        sizes_.erase(file);
    }
    return *open_file_;
}

void BackupFolder::write(const std::string& file, std::uint64_t offset, std::string_view bytes) {
    const Descriptor& to = open(file);
    if (::lseek(to.number(), static_cast<off_t>(offset), SEEK_SET) < 0) to.fail("write");
    to.write(bytes);
}

void BackupFolder::end_file(const std::string& file, std::uint64_t size) {
    open(file).sync();
    open_file_.reset();
    if (const std::uint64_t found = fs::file_size(path_of(file)); found != size) {
        throw Error(ErrorCode::corrupt, "the backup's {} has {} bytes, and should have {}", file,
                    found, size);
    }
    sizes_[file] = static_cast<std::int64_t>(size);
}

/// Removes the files that the catalog does not name, and rewrites it to name no store.
void BackupFolder::reconcile_with_catalog(const std::vector<std::string>& lost) const {
    const auto lacking = [](std::string_view file) {
        return Error(ErrorCode::corrupt, "the backup lacks {}", file);
    };
    const char* catalog_file = DatabaseDirectory::database_file;
    if (!sizes_.contains(catalog_file)) throw lacking(catalog_file);
    Connection catalog(path_of(catalog_file), Connection::Mode::read_write);
    check_format(catalog, destination_);
    const std::vector<std::string> named = files_named(catalog);
    for (const std::string& file : named) {
        if (!sizes_.contains(file) && std::ranges::count(lost, file) == 0) throw lacking(file);
    }
    for (const auto& entry : fs::directory_iterator(copy_ / "views")) {
        const std::string file = entry.path().filename();
        if (!sizes_.contains(file) || !std::ranges::binary_search(named, file)) fs::remove(entry);
    }
    const std::vector<StoreRecord> stores = read_stores(catalog);
    if (stores.empty()) return;
    catalog.execute("BEGIN");
    for (const StoreRecord& store : stores) {
        for (const RemoteRun& remote_run : read_remote_runs(catalog, store.id)) {
            const auto size = sizes_.find(run_file_in({}, remote_run.run).filename());
            if (size == sizes_.end()) continue;
            catalog.cached("UPDATE _vicinity_runs SET bytes = ? WHERE id = ?")
                .with(size->second, remote_run.run)
                .run();
        }
    }
    forget_stores(catalog);
    catalog.execute("COMMIT");
    // Closing would do this too, but would not report a failure.
    catalog.execute("PRAGMA wal_checkpoint(TRUNCATE)");
}

void BackupFolder::finish(const std::vector<std::string>& lost) {
    open_file_.reset();
    reconcile_with_catalog(lost);
    const std::string catalog_file = DatabaseDirectory::database_file;
    // Without these files, SQLite cannot open the backup in a read-only folder.
    for (const char* suffix : {"-wal", "-shm"}) {
        Descriptor(copy_ / (catalog_file + suffix), O_WRONLY | O_CREAT).sync();
    }
    Descriptor(path_of(catalog_file), O_RDONLY).sync();
    Descriptor(copy_ / "views", O_RDONLY).sync();
    rename_or_fail(path_of(catalog_file), copy_ / catalog_file);
    Descriptor(copy_, O_RDONLY).sync();
    rename_or_fail(copy_, destination_);
    Descriptor(destination_.parent_path(), O_RDONLY).sync();
}

}  // namespace vicinity::storage

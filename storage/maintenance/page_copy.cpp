// A snapshot's pages lie in the database file and in its write-ahead log, and only SQLite's backup
// interface reads them out. That writes to another database, so we give the other a virtual file
// system (VFS) whose one file passes its writes on. A backup into an empty database without a
// journal writes each page once and reads none back, so the file need keep nothing.
#include "storage/maintenance/page_copy.h"

#include <sqlite3.h>

#include <cstring>

namespace vicinity::storage {
namespace {

/// How much is copied between two checks for cancellation. A free choice.
constexpr int pages_per_step = 256;

constexpr const char* forwarding_vfs_name = "vicinity-forwarding";

/// Joins consecutive pages into blocks.
struct PageOutlet {
    void add(std::uint64_t offset, std::string_view page) {
        if (offset != start + block.size() || block.size() + page.size() > block_size) {
            flush();
            start = offset;
        }
        block += page;
        size = std::max(size, offset + page.size());
    }

    void flush() {
        if (!block.empty()) write(start, block);
        block.clear();
    }

    const WriteAt& write;
    std::size_t block_size;
    std::string block;
    std::uint64_t start = 0;     // The offset of `block`.
    std::uint64_t size = 0;      // Of the file so far.
    std::exception_ptr failure;  // An exception cannot pass through SQLite.
};

/// Its outlet is null until the connection is open.
struct ForwardingFile : sqlite3_file {
    PageOutlet* outlet;
};

sqlite3_int64 size_written(sqlite3_file* file) {
    const PageOutlet* outlet = static_cast<ForwardingFile*>(file)->outlet;
    return outlet == nullptr ? 0 : static_cast<sqlite3_int64>(outlet->size);
}

int forward_write(sqlite3_file* file, const void* bytes, int count, sqlite3_int64 offset) {
    PageOutlet& outlet = *static_cast<ForwardingFile*>(file)->outlet;
    try {
        outlet.add(offset, {static_cast<const char*>(bytes), static_cast<std::size_t>(count)});
        return SQLITE_OK;
    } catch (...) {
        outlet.failure = std::current_exception();
        return SQLITE_IOERR_WRITE;
    }
}

constexpr sqlite3_io_methods forwarding_methods = {
    .iVersion = 1,
    .xClose = [](sqlite3_file*) { return SQLITE_OK; },
    .xRead =
        [](sqlite3_file* file, void* bytes, int count, sqlite3_int64 offset) {
            std::memset(bytes, 0, count);
            return offset < size_written(file) ? SQLITE_IOERR_READ : SQLITE_IOERR_SHORT_READ;
        },
    .xWrite = forward_write,
    .xTruncate = [](sqlite3_file*, sqlite3_int64) { return SQLITE_IOERR_TRUNCATE; },
    .xSync = [](sqlite3_file*, int) { return SQLITE_OK; },
    .xFileSize =
        [](sqlite3_file* file, sqlite3_int64* size) {
            *size = size_written(file);
            return SQLITE_OK;
        },
    .xLock = [](sqlite3_file*, int) { return SQLITE_OK; },
    .xUnlock = [](sqlite3_file*, int) { return SQLITE_OK; },
    .xCheckReservedLock =
        [](sqlite3_file*, int* is_locked) {
            *is_locked = 0;
            return SQLITE_OK;
        },
    .xFileControl = [](sqlite3_file*, int, void*) { return SQLITE_NOTFOUND; },
    .xSectorSize = [](sqlite3_file*) { return 0; },
    .xDeviceCharacteristics = [](sqlite3_file*) { return SQLITE_IOCAP_POWERSAFE_OVERWRITE; }};

sqlite3_vfs forwarding_vfs() {
    sqlite3_vfs vfs = *sqlite3_vfs_find(nullptr);
    vfs.zName = forwarding_vfs_name;
    vfs.szOsFile = sizeof(ForwardingFile);
    vfs.xOpen = [](sqlite3_vfs*, const char*, sqlite3_file* file, int flags, int*) {
        const bool is_main = (flags & SQLITE_OPEN_MAIN_DB) != 0;
        *static_cast<ForwardingFile*>(file) = {{is_main ? &forwarding_methods : nullptr}, nullptr};
        return is_main ? SQLITE_OK : SQLITE_CANTOPEN;
    };
    vfs.xDelete = [](sqlite3_vfs*, const char*, int) { return SQLITE_OK; };
    vfs.xAccess = [](sqlite3_vfs*, const char*, int, int* is_so) {
        *is_so = 0;
        return SQLITE_OK;
    };
    return vfs;
}

using Destination = std::unique_ptr<sqlite3, decltype(&sqlite3_close)>;

Destination open_forwarding(PageOutlet& outlet) {
    static sqlite3_vfs vfs = forwarding_vfs();
    [[maybe_unused]] static const int registered = sqlite3_vfs_register(&vfs, 0);
    sqlite3* opened = nullptr;
    const int result = sqlite3_open_v2("/backup", &opened, SQLITE_OPEN_READWRITE, vfs.zName);
    Destination to(opened, sqlite3_close);
    sqlite3_file* file = nullptr;
    if (result != SQLITE_OK ||
        sqlite3_exec(opened, "PRAGMA journal_mode = OFF", nullptr, nullptr, nullptr) != SQLITE_OK ||
        sqlite3_file_control(opened, "main", SQLITE_FCNTL_FILE_POINTER, &file) != SQLITE_OK) {
        throw Error(ErrorCode::unavailable, "cannot start a copy: {}", sqlite3_errmsg(opened));
    }
    static_cast<ForwardingFile*>(file)->outlet = &outlet;
    return to;
}

}  // namespace

std::uint64_t copy_pages(Connection& from, std::size_t block_size, const WriteAt& write,
                         Cancellation& cancellation) {
    PageOutlet outlet{write, block_size};
    const Destination to = open_forwarding(outlet);
    const std::unique_ptr<sqlite3_backup, decltype(&sqlite3_backup_finish)> copy(
        sqlite3_backup_init(to.get(), "main", from.handle(), "main"), sqlite3_backup_finish);
    int result = copy ? SQLITE_OK : SQLITE_ERROR;
    while (result == SQLITE_OK) {
        result = sqlite3_backup_step(copy.get(), pages_per_step);
        if (outlet.failure) std::rethrow_exception(outlet.failure);
        const int pages = sqlite3_backup_pagecount(copy.get());
        cancellation.advance(pages - sqlite3_backup_remaining(copy.get()), pages);
        cancellation.check();
    }
    if (result != SQLITE_DONE) {
        throw Error(result == SQLITE_CORRUPT ? ErrorCode::corrupt : ErrorCode::unavailable,
                    "cannot copy the database's pages: {}", sqlite3_errstr(result));
    }
    outlet.flush();
    return outlet.size;
}

}  // namespace vicinity::storage

#pragma once

#include <list>

#include "fsbridge/file_version.h"

namespace vicinity::fsbridge {

/// A file or folder as the kernel sees it. Each version of a file has its own inode number, so an
/// open file keeps its size and cached pages even after its path resolves to a newer version.
struct Inode {
    /// Whether this stands for the entry's present version.
    bool is_version_of(const Entry& entry) const;

    std::uint64_t number = 0;

    /// For `st_ino`. It depends on the path and not on the version, or `cp` would complain that
    /// the file was replaced while it was being copied.
    std::uint64_t serial = 0;
    std::string version;

    // At most one of these two is set. For a folder, both are null.
    std::shared_ptr<FileVersion> generated;
    std::shared_ptr<WritableFile> writable;
    std::atomic<int> writers = 0;
};

/// The table of inodes that the kernel refers to, with their FUSE lookup counts. Thread-safe.
class Inodes {
public:
    static constexpr std::uint64_t root = 1;

    Inodes();

    /// Returns the entry's inode, creating one for a new version, and increments its lookup count.
    /// The entry must not be empty.
    std::shared_ptr<Inode> adopt(const Path& path, const Entry& entry);
    void forget(std::uint64_t number, std::uint64_t lookups);

    /// @throws ErrnoError
    std::shared_ptr<Inode> at(std::uint64_t number) const;
    Path path_of(std::uint64_t number) const;

    /// Updates the path of `from` and of every inode below it.
    void rename(const Path& from, const Path& to);

    /// Keeps the bytes of only the last few large files that were used, beside those that are open.
    void note_use(const std::shared_ptr<FileVersion>& version);

    static std::uint64_t serial_of(const Path& path);

private:
    struct Known {
        std::shared_ptr<Inode> inode;
        Path path;
        std::uint64_t lookups = 0;
    };

    mutable std::mutex mutex_;
    std::map<std::uint64_t, Known> known_;
    std::map<Path, std::uint64_t> latest_;
    std::uint64_t next_number_ = root;
    std::list<std::weak_ptr<FileVersion>> large_;
};

}  // namespace vicinity::fsbridge

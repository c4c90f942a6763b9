#include "fsbridge/inodes.h"

#include "core/base/text.h"
#include "storage/format/codec.h"

namespace vicinity::fsbridge {
namespace {

/// A free choice: keeping more uses temporary disk space, and keeping fewer reruns more queries.
constexpr std::size_t large_files_kept = 4;

std::string version_of(const Entry& entry) {
    if (const auto* file = std::get_if<Generated>(&entry)) return "generated " + file->version;
    const auto* writable = std::get_if<std::shared_ptr<WritableFile>>(&entry);
    return writable != nullptr ? "draft " + (*writable)->file().string() : "folder";
}

}  // namespace

bool Inode::is_version_of(const Entry& entry) const {
    return version == version_of(entry);
}

Inodes::Inodes() {
    adopt({}, std::shared_ptr<Folder>());
}

std::uint64_t Inodes::serial_of(const Path& path) {
    return storage::checksum_of(join(path, "/")) >> 1 | 1;
}

std::shared_ptr<Inode> Inodes::adopt(const Path& path, const Entry& entry) {
    std::string version = version_of(entry);
    const std::scoped_lock lock(mutex_);
    std::uint64_t& number = latest_[path];
    if (const auto found = known_.find(number); found != known_.end()) {
        const Inode& old = *found->second.inode;
        if (old.version == version && !(old.generated && old.generated->is_dropped())) {
            ++found->second.lookups;
            return found->second.inode;
        }
    }
    auto inode = std::make_shared<Inode>();
    inode->number = number = next_number_++;
    inode->serial = serial_of(path);
    inode->version = std::move(version);
    if (const auto* file = std::get_if<Generated>(&entry)) {
        inode->generated = std::make_shared<FileVersion>(*file);
    }
    if (const auto* writable = std::get_if<std::shared_ptr<WritableFile>>(&entry)) {
        inode->writable = *writable;
        // Hash the backing file's path instead: the inode survives a rename, after which another
        // file may take its original path in the mount.
        inode->serial = serial_of({inode->writable->file().string()});
    }
    known_[number] = {inode, path, 1};
    return inode;
}

void Inodes::forget(std::uint64_t number, std::uint64_t lookups) {
    // Declared before the lock, so that it is destroyed after the lock is released.
    std::shared_ptr<Inode> gone;
    const std::scoped_lock lock(mutex_);
    const auto found = known_.find(number);
    if (number == root || found == known_.end()) return;
    found->second.lookups -= lookups;
    if (found->second.lookups > 0) return;
    if (const auto latest = latest_.find(found->second.path);
        latest != latest_.end() && latest->second == number) {
        latest_.erase(latest);
    }
    gone = std::move(found->second.inode);
    known_.erase(found);
}

std::shared_ptr<Inode> Inodes::at(std::uint64_t number) const {
    const std::scoped_lock lock(mutex_);
    if (!known_.contains(number)) throw ErrnoError{ESTALE};
    return known_.at(number).inode;
}

Path Inodes::path_of(std::uint64_t number) const {
    const std::scoped_lock lock(mutex_);
    if (!known_.contains(number)) throw ErrnoError{ESTALE};
    return known_.at(number).path;
}

void Inodes::rename(const Path& from, const Path& to) {
    const std::scoped_lock lock(mutex_);
    for (auto& [number, own] : known_) {
        if (own.path.size() < from.size() ||
            !std::equal(from.begin(), from.end(), own.path.begin())) {
            continue;
        }
        latest_.erase(own.path);
        own.path.erase(own.path.begin(), own.path.begin() + std::ssize(from));
        own.path.insert(own.path.begin(), to.begin(), to.end());
        latest_[own.path] = number;
    }
}

void Inodes::note_use(const std::shared_ptr<FileVersion>& version) {
    if (!version->is_large()) return;
    std::shared_ptr<FileVersion> oldest;
    const std::scoped_lock lock(mutex_);
    std::erase_if(large_, [&version](const std::weak_ptr<FileVersion>& other) {
        return other.expired() || (!other.owner_before(version) && !version.owner_before(other));
    });
    large_.push_front(version);
    if (large_.size() <= large_files_kept) return;
    oldest = large_.back().lock();
    if (oldest) oldest->drop();
    large_.pop_back();
}

}  // namespace vicinity::fsbridge

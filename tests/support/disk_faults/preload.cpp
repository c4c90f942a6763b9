// Preloaded into the program, this makes the disk under one folder fail:
//
//   FAULT_FOLDER   that folder
//   FAULT_CRASH    the process dies at this write, sync, rename or removal, counting from 1.
//                  As in a power cut, what was not synced is then lost: all, or a seeded part
//   FAULT_FULL     from this one on, every write fails for want of space
//   FAULT_WHILE    likewise, while this file exists
#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <random>
#include <set>
#include <sstream>

namespace {

namespace fs = std::filesystem;

std::string setting(const char* name) {
    const char* value = std::getenv(name);
    return value == nullptr ? "" : value;
}

std::string content_of(const fs::path& file) {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    return bytes.str();
}

class Disk {
public:
    /// Never destroyed, since the program may write as it exits.
    static Disk& get() {
        // NOLINTNEXTLINE(*-non-const-global-variables): the C calls pass no state.
        static Disk& disk = *new Disk;
        return disk;
    }

    /// Without `bytes`, it is a truncation.
    long write(int descriptor, off_t offset, std::string_view bytes, const auto& call) {
        return operate(path_of(descriptor), call, [&](const fs::path& file) {
            if (!bytes.empty() &&
                ((full_at_ > 0 && count_ >= full_at_) || access(full_while_.c_str(), F_OK) == 0)) {
                errno = ENOSPC;
                return false;
            }
            if (!unsynced_.contains(file)) unsynced_[file].durable = content_of(file);
            unsynced_[file].writes.emplace_back(
                offset < 0 ? lseek(descriptor, 0, SEEK_CUR) : offset, bytes);
            return true;
        });
    }

    int sync(int descriptor, const auto& call) {
        return static_cast<int>(operate(path_of(descriptor), call, [this](const fs::path& file) {
            unsynced_.erase(file);
            std::error_code not_a_folder;
            for (const auto& entry : fs::directory_iterator(file, not_a_folder)) {
                listed_.insert(entry.path());
            }
            return true;
        }));
    }

    int unlist(const char* path, const auto& call) {
        return static_cast<int>(operate(path, call, [this](const fs::path& file) {
            unsynced_.erase(file);
            listed_.erase(file);
            return true;
        }));
    }

private:
    struct Pending {
        std::string durable;
        std::vector<std::pair<std::size_t, std::string>> writes;
    };

    Disk() {
        std::error_code absent;
        for (const auto& entry : fs::recursive_directory_iterator(folder_, absent)) {
            listed_.insert(entry.path());
        }
    }

    static fs::path path_of(int descriptor) {
        std::error_code failure;
        return fs::read_symlink("/proc/self/fd/" + std::to_string(descriptor), failure);
    }

    long operate(const fs::path& file, const auto& call, const auto& note) {
        if (folder_.empty() || !file.string().starts_with(folder_) ||
            file.string().ends_with("-shm")) {
            return call();
        }
        const std::scoped_lock lock(mutex_);
        if (is_dying_) return call();
        if (++count_ == crash_at_) crash();
        return note(file) ? call() : -1;
    }

    void crash() {
        is_dying_ = true;
        std::mt19937 dice(crash_at_);
        const auto survives = [&] { return crash_at_ % 2 == 0 && dice() % 2 == 0; };
        for (auto& [file, pending] : unsynced_) {
            std::string& bytes = pending.durable;
            for (const auto& [offset, written] : pending.writes) {
                if (!survives()) continue;
                bytes.resize(written.empty() ? offset
                                             : std::max(bytes.size(), offset + written.size()));
                bytes.replace(offset, written.size(), written);
            }
            if (fs::exists(file)) std::ofstream(file, std::ios::binary) << bytes;
        }
        for (const fs::path& file :
             std::set<fs::path>(fs::recursive_directory_iterator(folder_), {})) {
            if (!listed_.contains(file) && !survives()) fs::remove_all(file);
        }
        std::raise(SIGKILL);
    }

    const std::string folder_ = setting("FAULT_FOLDER");
    const long crash_at_ = std::stol("0" + setting("FAULT_CRASH"));
    const long full_at_ = std::stol("0" + setting("FAULT_FULL"));
    const std::string full_while_ = setting("FAULT_WHILE");
    std::recursive_mutex mutex_;
    long count_ = 0;
    bool is_dying_ = false;
    std::map<fs::path, Pending> unsynced_;
    std::set<fs::path> listed_;  // In a folder that has been synced since.
};

/// Calls the C library's own function of that name.
template <class Result, class... Arguments>
auto original(const char* name, Arguments... arguments) {
    return [=] {
        return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
    };
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's are reserved.
extern "C" {

ssize_t write(int file, const void* data, size_t size) {
    return Disk::get().write(file, -1, {static_cast<const char*>(data), size},
                             original<ssize_t>("write", file, data, size));
}

ssize_t pwrite64(int file, const void* data, size_t size, off_t offset) {
    return Disk::get().write(file, offset, {static_cast<const char*>(data), size},
                             original<ssize_t>("pwrite64", file, data, size, offset));
}

int ftruncate64(int file, off_t size) noexcept {
    return static_cast<int>(
        Disk::get().write(file, size, {}, original<int>("ftruncate64", file, size)));
}

int fsync(int file) {
    return Disk::get().sync(file, [] { return 0; });
}

int fdatasync(int file) {
    return fsync(file);
}

int unlink(const char* path) noexcept {
    return Disk::get().unlist(path, original<int>("unlink", path));
}

int remove(const char* path) noexcept {
    return Disk::get().unlist(path, original<int>("remove", path));
}

int rename(const char* from, const char* to) noexcept {
    return Disk::get().unlist(from, original<int>("rename", from, to));
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

// This uses FUSE's low-level interface because, unlike the high-level one, it lets one path have
// several inodes.
#include "fsbridge/mount.h"

#ifdef VICINITY_HAS_FUSE

#define FUSE_USE_VERSION 312
#include <fuse_lowlevel.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <csignal>

#include "core/base/text.h"
#include "fsbridge/open_file.h"

namespace vicinity::fsbridge {
namespace {

namespace fs = std::filesystem;

/// How long the kernel may cache a folder's name, and attributes that cannot change. Both are free
/// choices. The first trades lookups against how long a dropped table stays visible.
constexpr double folder_seconds = 1;
constexpr double lasting_seconds = 86'400;

/// The size reported for a file that has not been generated yet. It is not 0, because archivers do
/// not open an empty file.
constexpr std::uint64_t unknown_size = 1;

struct Mounted {
    Tree& tree;
    fs::path folder;
    Inodes inodes;
    fuse_session* session = nullptr;
    Moment start = Moment::clock::now();

    /// Owns the open files and folders, keyed by address. The kernel sends no release for those
    /// still open at unmount, so they are freed with this map.
    std::map<std::uint64_t, std::shared_ptr<void>> handles;
    std::mutex handles_mutex;
};

struct OpenFolder {
    Path path;
    std::vector<std::pair<std::string, bool>> entries{{".", true}, {"..", true}};
};

int errno_for(ErrorCode code) {
    switch (code) {
        case ErrorCode::unauthorized:
        case ErrorCode::forbidden: return EACCES;
        case ErrorCode::too_large: return EFBIG;
        case ErrorCode::timeout: return ETIMEDOUT;
        case ErrorCode::busy: return EBUSY;
        case ErrorCode::unavailable: return EHOSTDOWN;
        case ErrorCode::corrupt:
        case ErrorCode::internal: return EIO;
        default: return EINVAL;
    }
}

/// Handles one FUSE request. Each public method either sends the reply or throws.
class Request {
public:
    explicit Request(fuse_req_t request)
        : request_(request),
          mounted_(*static_cast<Mounted*>(fuse_req_userdata(request))),
          tree_(mounted_.tree),
          inodes_(mounted_.inodes),
          context_{[this] {
              return fuse_req_interrupted(request_) != 0 ||
                     fuse_session_exited(mounted_.session) != 0;
          }} {}

    void look_up(fuse_ino_t parent, const char* name) {
        const fuse_entry_param entry = entry_for(*adopt(path_of(parent, name)));
        if (fuse_reply_entry(request_, &entry) != 0) inodes_.forget(entry.ino, 1);
    }

    void forget(fuse_ino_t number, std::uint64_t lookups) {
        inodes_.forget(number, lookups);
        fuse_reply_none(request_);
    }

    void get_attributes(fuse_ino_t number, fuse_file_info* /*info*/) {
        const auto inode = inodes_.at(number);
        if (inode->generated && inode->generated->measure(context_.abandoned)) {
            inodes_.note_use(inode->generated);
        }
        const fuse_entry_param entry = entry_for(*inode);
        fuse_reply_attr(request_, &entry.attr, entry.attr_timeout);
    }

    /// Changes of mode, owner and time are accepted and ignored, so that `cp -p` and `mv` succeed.
    void set_attributes(fuse_ino_t number, struct stat* wanted, int fields, fuse_file_info* info) {
        if (const auto inode = inodes_.at(number); (fields & FUSE_SET_ATTR_SIZE) != 0) {
            if (!inode->writable) throw ErrnoError{EACCES};
            inode->writable->permit_writing(context_);
            // Prefer the open descriptor. After a rename, `file()` may still return the old path,
            // which another file may have taken.
            if (info != nullptr) {
                handle<OpenFile>(info)->resize(wanted->st_size);
            } else {
                fs::resize_file(inode->writable->file(), wanted->st_size);
            }
        }
        get_attributes(number, info);
    }

    void make_folder(fuse_ino_t parent, const char* name, mode_t /*mode*/) {
        folder_at(parent)->make_folder(checked(name), context_);
        look_up(parent, name);
    }

    void remove(fuse_ino_t parent, const char* name) {
        folder_at(parent)->remove(name, context_);
        succeed();
    }

    void rename(fuse_ino_t parent, const char* name, fuse_ino_t new_parent, const char* new_name,
                unsigned flags) {
        if ((flags & RENAME_EXCHANGE) != 0) throw ErrnoError{EINVAL};
        folder_at(parent)->rename(name, *folder_at(new_parent), checked(new_name), context_);
        inodes_.rename(path_of(parent, name), path_of(new_parent, new_name));
        succeed();
    }

    void create(fuse_ino_t parent, const char* name, mode_t /*mode*/, fuse_file_info* info) {
        folder_at(parent)->make_file(checked(name), context_);
        const auto inode = adopt(path_of(parent, name));
        const fuse_entry_param entry = entry_for(*inode);
        hand_over(std::make_unique<OpenFile>(inode, info->flags, context_), info, [&] {
            info->direct_io = 1;
            return fuse_reply_create(request_, &entry, info);
        });
    }

    void open(fuse_ino_t number, fuse_file_info* info) {
        const auto inode = inodes_.at(number);
        auto file = open_file(inode, info->flags);
        info->direct_io = inode->writable ? 1 : 0;
        info->keep_cache = inode->generated ? 1 : 0;
        if (inode->generated) {
            inodes_.note_use(inode->generated);
            tell_size(number, *file->snapshot());
        }
        hand_over(std::move(file), info, [&] { return fuse_reply_open(request_, info); });
    }

    void read(fuse_ino_t /*number*/, std::size_t count, off_t offset, fuse_file_info* info) {
        const std::string bytes = handle<OpenFile>(info)->read(offset, count);
        fuse_reply_buf(request_, bytes.data(), bytes.size());
    }

    void write(fuse_ino_t /*number*/, const char* bytes, std::size_t count, off_t offset,
               fuse_file_info* info) {
        handle<OpenFile>(info)->write(offset, {bytes, count}, context_);
        fuse_reply_write(request_, count);
    }

    void sync(fuse_ino_t /*number*/, int /*only_data*/, fuse_file_info* info) {
        handle<OpenFile>(info)->sync();
        succeed();
    }

    void flush(fuse_ino_t number, fuse_file_info* info) {
        handle<OpenFile>(info)->close(mounted_.folder / join(inodes_.path_of(number), "/"),
                                      fuse_req_ctx(request_)->pid, context_);
        succeed();
    }

    void release(fuse_ino_t /*number*/, fuse_file_info* info) {
        std::static_pointer_cast<OpenFile>(take_back(info))->release(context_);
        succeed();
    }

    void open_folder(fuse_ino_t number, fuse_file_info* info) {
        auto folder = std::make_unique<OpenFolder>(OpenFolder{inodes_.path_of(number)});
        std::ranges::copy(tree_.list(folder->path, context_), std::back_inserter(folder->entries));
        hand_over(std::move(folder), info, [&] { return fuse_reply_open(request_, info); });
    }

    void read_folder(fuse_ino_t /*number*/, std::size_t room, off_t offset, fuse_file_info* info) {
        const OpenFolder& folder = *handle<OpenFolder>(info);
        std::string bytes(room, '\0');
        std::size_t used = 0;
        for (; offset < std::ssize(folder.entries); ++offset) {
            const auto& [name, is_folder] = folder.entries[offset];
            Path path = folder.path;
            path.push_back(name);
            const struct stat facts {
                .st_ino = Inodes::serial_of(path),
                .st_mode = static_cast<mode_t>(is_folder ? S_IFDIR : S_IFREG)
            };
            const std::size_t size = fuse_add_direntry(request_, bytes.data() + used, room - used,
                                                       name.c_str(), &facts, offset + 1);
            if (size > room - used) break;
            used += size;
        }
        fuse_reply_buf(request_, bytes.data(), used);
    }

    void release_folder(fuse_ino_t /*number*/, fuse_file_info* info) {
        take_back(info);
        succeed();
    }

    /// Reports the file system of TMPDIR, where a file that is copied into an inbox waits to be
    /// loaded. Some file managers refuse to copy to a file system that has no free space.
    void report_space(fuse_ino_t /*number*/) {
        struct statvfs space {};
        // If that fails, this reports no space, which is then true.
        std::error_code absent;
        ::statvfs(fs::temp_directory_path(absent).c_str(), &space);
        space.f_namemax = NAME_MAX;
        fuse_reply_statfs(request_, &space);
    }

private:
    template <class Handle>
    static Handle* handle(const fuse_file_info* info) {
        return std::bit_cast<Handle*>(static_cast<std::uintptr_t>(info->fh));
    }

    void hand_over(std::shared_ptr<void> own, fuse_file_info* info,
                   const std::function<int()>& reply) {
        info->fh = std::bit_cast<std::uintptr_t>(own.get());
        {
            const std::scoped_lock lock(mounted_.handles_mutex);
            mounted_.handles[info->fh] = std::move(own);
        }
        if (reply() != 0) take_back(info);
    }

    std::shared_ptr<void> take_back(const fuse_file_info* info) {
        const std::scoped_lock lock(mounted_.handles_mutex);
        return std::move(mounted_.handles.extract(info->fh).mapped());
    }

    static const char* checked(const char* name) {
        if (std::string_view(name).size() > NAME_MAX) throw ErrnoError{ENAMETOOLONG};
        return name;
    }

    void succeed() { fuse_reply_err(request_, 0); }

    Path path_of(fuse_ino_t parent, const char* name) const {
        Path path = inodes_.path_of(parent);
        path.emplace_back(name);
        return path;
    }

    std::shared_ptr<Folder> folder_at(fuse_ino_t number) {
        return tree_.folder(inodes_.path_of(number), context_);
    }

    std::shared_ptr<Inode> adopt(const Path& path) {
        const Entry entry = tree_.find(path, context_);
        if (std::holds_alternative<std::monostate>(entry)) throw ErrnoError{ENOENT};
        return inodes_.adopt(path, entry);
    }

    /// If the server has gone down since the lookup, the path may now lead to a pinned copy. ESTALE
    /// makes the kernel look it up again.
    std::unique_ptr<OpenFile> open_file(const std::shared_ptr<Inode>& inode, int flags) {
        try {
            return std::make_unique<OpenFile>(inode, flags, context_);
        } catch (const Error& error) {
            if (error.code != ErrorCode::unavailable ||
                inode->is_version_of(tree_.find(inodes_.path_of(inode->number), context_))) {
                throw;
            }
            throw ErrnoError{ESTALE};
        }
    }

    fuse_entry_param entry_for(const Inode& inode) const {
        fuse_entry_param entry{.ino = inode.number};
        struct stat& facts = entry.attr;
        if (inode.writable) {
            ::stat(inode.writable->file().c_str(), &facts);
            facts.st_mode = S_IFREG | 0644;
        } else {
            const auto size = inode.generated ? inode.generated->size() : 0;
            facts.st_mode = inode.generated ? S_IFREG | 0444 : S_IFDIR | 0755;
            facts.st_size = static_cast<off_t>(size.value_or(unknown_size));
            facts.st_blocks = (facts.st_size + S_BLKSIZE - 1) / S_BLKSIZE;
            const auto since =
                (inode.generated ? inode.generated->modified() : mounted_.start).time_since_epoch();
            facts.st_atim = facts.st_ctim =
                facts.st_mtim = {floor<std::chrono::seconds>(since).count(),
                                 (since % std::chrono::seconds(1)).count()};
            entry.entry_timeout = inode.generated ? 0 : folder_seconds;
            entry.attr_timeout = size ? lasting_seconds : 0;
        }
        facts.st_ino = inode.serial;
        facts.st_nlink = 1;
        facts.st_uid = ::getuid();
        facts.st_gid = ::getgid();
        return entry;
    }

    /// sendfile(2) uses the kernel's cached file size without refreshing it. Storing the last byte
    /// in the page cache extends the cached size to the true one.
    void tell_size(fuse_ino_t number, const Snapshot& snapshot) const {
        std::string last = snapshot.read(snapshot.size() - 1, 1);
        fuse_bufvec buffer{.count = 1,
                           .buf = {{.size = last.size(), .mem = last.data(), .fd = -1}}};
        if (!last.empty()) {
            fuse_lowlevel_notify_store(mounted_.session, number,
                                       static_cast<off_t>(snapshot.size() - 1), &buffer, {});
        }
    }

    fuse_req_t request_;
    Mounted& mounted_;
    Tree& tree_;
    Inodes& inodes_;
    RequestContext context_;
};

/// Adapts a Request method to a libfuse callback, turning any exception into an errno reply.
template <auto method, class... Arguments>
void call(fuse_req_t request, Arguments... arguments) noexcept {
    try {
        (Request(request).*method)(arguments...);
    } catch (const ErrnoError& error) {
        fuse_reply_err(request, error.number);
    } catch (const fs::filesystem_error& error) {
        fuse_reply_err(request, error.code().value());
    } catch (...) {
        fuse_reply_err(
            request, fuse_req_interrupted(request) != 0 ? EINTR : errno_for(current_error().code));
    }
}

constexpr fuse_lowlevel_ops operations{
    .lookup = call<&Request::look_up>,
    .forget = call<&Request::forget>,
    .getattr = call<&Request::get_attributes>,
    .setattr = call<&Request::set_attributes>,
    .mkdir = call<&Request::make_folder>,
    .unlink = call<&Request::remove>,
    .rmdir = call<&Request::remove>,
    .rename = call<&Request::rename>,
    .open = call<&Request::open>,
    .read = call<&Request::read>,
    .write = call<&Request::write>,
    .flush = call<&Request::flush>,
    .release = call<&Request::release>,
    .fsync = call<&Request::sync>,
    .opendir = call<&Request::open_folder>,
    .readdir = call<&Request::read_folder>,
    .releasedir = call<&Request::release_folder>,
    .statfs = call<&Request::report_space>,
    .create = call<&Request::create>,
};

}  // namespace

void serve(Tree& tree, const fs::path& folder, const std::function<void()>& on_mounted) {
    Mounted mounted{tree, fs::canonical(folder)};
    std::array<std::string, 2> words{"vicinity", "-ofsname=vicinity,subtype=vicinity"};
    std::array<char*, 3> pointers{words[0].data(), words[1].data()};
    fuse_args arguments{2, pointers.data()};
    const std::unique_ptr<fuse_session, decltype(&fuse_session_destroy)> session(
        fuse_session_new(&arguments, &operations, sizeof operations, &mounted),
        fuse_session_destroy);
    fuse_opt_free_args(&arguments);
    mounted.session = session.get();
    if (!session || fuse_session_mount(session.get(), mounted.folder.c_str()) != 0) {
        throw Error(ErrorCode::unavailable, "cannot mount on {}", folder.string())
            .with_hint("this needs /dev/fuse, and the package fuse3");
    }
    const std::unique_ptr<fuse_session, decltype(&fuse_session_unmount)> unmounting(
        session.get(), fuse_session_unmount);
    fuse_set_signal_handlers(session.get());
    const std::unique_ptr<fuse_session, decltype(&fuse_remove_signal_handlers)> handlers(
        session.get(), fuse_remove_signal_handlers);
    sigset_t none;
    sigemptyset(&none);
    pthread_sigmask(SIG_SETMASK, &none, nullptr);
    const std::unique_ptr<fuse_loop_config, decltype(&fuse_loop_cfg_destroy)> loop(
        fuse_loop_cfg_create(), fuse_loop_cfg_destroy);
    // A free choice: a slow query blocks one thread, so this many can run before the mount stalls.
    fuse_loop_cfg_set_max_threads(loop.get(), 64);
    on_mounted();
    if (const int result = fuse_session_loop_mt(session.get(), loop.get()); result < 0) {
        throw Error(ErrorCode::unavailable, "the mount has failed: {}",
                    std::generic_category().message(-result));
    }
}

}  // namespace vicinity::fsbridge

#else

void vicinity::fsbridge::serve(Tree& /*tree*/, const std::filesystem::path& /*folder*/,
                               const std::function<void()>& /*on_mounted*/) {
    throw Error(ErrorCode::unsupported, "this program was built without libfuse3");
}

#endif

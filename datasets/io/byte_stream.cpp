#include "datasets/io/byte_stream.h"

#include <archive.h>
#include <archive_entry.h>
#include <zlib.h>

#include <array>
#include <clocale>
#include <fstream>

#include "core/base/text.h"
#include "datasets/io/zip_members.h"

namespace vicinity::datasets {
namespace {

constexpr std::size_t block_size = 1 << 18;

/// Reports the progress of one stream, checks for cancellation, and stops a decompression bomb.
class StreamMonitor {
public:
    StreamMonitor(const File& file, Load& load) : name_(file.name), load_(load) {
        std::error_code failure;
        size_ = std::filesystem::file_size(file.path, failure);
    }

    /// `consumed` is the offset reached in the file, and `produced` is the size of the latest
    /// block.
    void note(std::int64_t consumed, std::size_t produced) {
        load_.cancellation.advance(consumed, size_);
        load_.cancellation.check();
        produced_ += produced;
        const double factor = load_.access.max_expansion;
        if (factor > 0 && produced_ > always_allowed &&
            static_cast<double>(produced_) > factor * static_cast<double>(size_)) {
            throw Error(ErrorCode::too_large,
                        "{} expands to over 256 MiB and over {} times its size, which is the limit",
                        name_, factor)
                .with_hint("unpack it first, or start the server with a higher --max-expansion");
        }
    }

private:
    static constexpr std::size_t always_allowed = std::size_t{256} << 20;

    std::string name_;
    Load& load_;
    std::size_t size_;
    std::size_t produced_ = 0;
};

/// Plain and gzip files. Unlike libarchive, zlib checks a gzip file's checksum.
class GzipStream final : public ByteStream {
public:
    GzipStream(File file, Load& load)
        : file_(std::move(file)),
          monitor_(file_, load),
          handle_(gzopen(file_.path.c_str(), "rbe"), gzclose) {
        if (!handle_) {
            throw bad_input(file_, 0,
                            "it cannot be opened: " + std::generic_category().message(errno));
        }
        gzbuffer(handle_.get(), block_size / 4);
    }

    std::string_view next() override {
        const int count = gzread(handle_.get(), block_.data(), block_size);
        int status = Z_OK;
        gzerror(handle_.get(), &status);
        if (status == Z_ERRNO) {
            throw bad_input(file_, 0,
                            "it cannot be read: " + std::generic_category().message(errno));
        }
        if (status != Z_OK) {
            throw bad_input(
                file_, 0,
                status == Z_BUF_ERROR ? "the gzip data is truncated" : "the gzip data is corrupt");
        }
        monitor_.note(gzoffset(handle_.get()), count);
        return {block_.data(), static_cast<std::size_t>(count)};
    }

    bool is_wrapped() const override { return gzdirect(handle_.get()) == 0; }

private:
    File file_;
    StreamMonitor monitor_;
    std::unique_ptr<gzFile_s, decltype(&gzclose)> handle_;
    std::array<char, block_size> block_;  // Not cleared: a load opens even a tiny file many times.
};

/// Sets this thread's locale to UTF-8 while it lives. libarchive converts the names of members to
/// that locale, and fails on any that it cannot represent.
class Utf8Locale {
public:
    Utf8Locale() : own_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), outer_(uselocale(own_)) {}
    ~Utf8Locale() {
        uselocale(outer_);
        if (own_ != nullptr) freelocale(own_);
    }
    Utf8Locale(const Utf8Locale&) = delete;
    Utf8Locale& operator=(const Utf8Locale&) = delete;

private:
    locale_t own_;
    locale_t outer_;
};

/// One pass over a zip, or over a file in one of the other compressions.
class Archive {
public:
    Archive(File file, bool is_zip) : file_(std::move(file)) {
        if (is_zip) {
            archive_read_support_format_zip_seekable(handle_.get());
        } else {
            archive_read_support_filter_bzip2(handle_.get());
            archive_read_support_filter_xz(handle_.get());
            archive_read_support_filter_zstd(handle_.get());
            archive_read_support_format_raw(handle_.get());
        }
        if (archive_read_open_filename(handle_.get(), file_.path.c_str(), block_size) !=
            ARCHIVE_OK) {
            fail();
        }
    }

    std::optional<std::string> next_member() {
        const Utf8Locale locale;
        archive_entry* entry = nullptr;
        const int status = archive_read_next_header(handle_.get(), &entry);
        if (status == ARCHIVE_EOF) return std::nullopt;
        if (status < ARCHIVE_WARN) fail();
        const char* name = archive_entry_pathname(entry);
        is_link_ = archive_entry_filetype(entry) == AE_IFLNK;
        return name == nullptr ? "unnamed" : name;
    }

    std::size_t read(std::string& block) {
        if (is_link_) throw bad_input(file_, 0, "its member is a link that points at another file");
        const la_ssize_t count = archive_read_data(handle_.get(), block.data(), block.size());
        if (count < 0) fail();
        return count;
    }

    std::int64_t consumed() const { return archive_filter_bytes(handle_.get(), -1); }

private:
    [[noreturn]] void fail() const {
        const char* cause = archive_error_string(handle_.get());
        throw bad_input(file_, 0,
                        fmt::format("the archive is truncated or corrupt ({})",
                                    trim(cause ? cause : "unreadable")));
    }

    File file_;
    std::unique_ptr<archive, decltype(&archive_read_free)> handle_{archive_read_new(),
                                                                   archive_read_free};
    bool is_link_ = false;
};

class ArchiveStream final : public ByteStream {
public:
    /// `file.member` is set for a zip, and only for a zip.
    ArchiveStream(const File& file, Load& load)
        : archive_(file, file.member.has_value()), monitor_(file, load) {
        for (auto member = archive_.next_member();
             member && file.member && member != file.member;) {
            member = archive_.next_member();
        }
    }

    std::string_view next() override {
        const std::size_t count = archive_.read(block_);
        monitor_.note(archive_.consumed(), count);
        return {block_.data(), count};
    }

    bool is_wrapped() const override { return true; }

private:
    Archive archive_;
    StreamMonitor monitor_;
    std::string block_ = std::string(block_size, '\0');
};

std::string first_bytes(const File& file) {
    std::string bytes(10, '\0');
    std::ifstream(file.path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
    return bytes;
}

bool starts_a_zip(std::string_view magic) {
    return magic.starts_with("PK\x03\x04") || magic.starts_with("PK\x05\x06");
}

bool starts_bzip2_xz_or_zstd(std::string_view magic) {
    // In bzip2, a digit for the block size lies between the file's magic and the first block's.
    const bool is_bzip2 =
        magic.starts_with("BZh") && magic.size() > 4 && magic.substr(4).starts_with("1AY&SY");
    return is_bzip2 || magic.starts_with("\xFD\x37zXZ") || magic.starts_with("\x28\xB5\x2F\xFD");
}

std::vector<std::string> members_of(const File& zip) {
    std::vector<std::string> members;
    Archive archive(zip, true);
    while (auto member = archive.next_member()) members.push_back(std::move(*member));
    return members;
}

}  // namespace

std::optional<File> companion_of(const File& file, std::string_view extension, Load& load) {
    if (!is_zip(file)) return load.access.beside(file, extension);
    const std::vector<std::string> members = members_of(file);
    const std::string wanted =
        std::filesystem::path(file.member ? *file.member
                                          : choose_member(file, members, load.options))
            .replace_extension(extension);
    for (const std::string& member : members) {
        if (equal_ignoring_case(member, wanted)) return File{file.path, file.name, member};
    }
    return std::nullopt;
}

bool starts_compressed(std::string_view bytes) {
    return bytes.starts_with("\x1F\x8B") || starts_a_zip(bytes) || starts_bzip2_xz_or_zstd(bytes);
}

bool is_zip(const File& file) {
    return starts_a_zip(first_bytes(file));
}

std::unique_ptr<ByteStream> ByteStream::open(const File& file, Load& load) {
    const std::string magic = first_bytes(file);
    if (starts_a_zip(magic) && !file.member) {
        return std::make_unique<ArchiveStream>(
            File{file.path, file.name, choose_member(file, members_of(file), load.options)}, load);
    }
    if (file.member || starts_bzip2_xz_or_zstd(magic)) {
        return std::make_unique<ArchiveStream>(file, load);
    }
    return std::make_unique<GzipStream>(file, load);
}

std::string ByteStream::head(const File& file, Load& load, std::size_t size) {
    const auto stream = open(file, load);
    std::string bytes;
    for (auto block = stream->next(); !block.empty(); block = stream->next()) {
        bytes += block.substr(0, size - bytes.size());
        if (bytes.size() == size) break;
    }
    return bytes;
}

}  // namespace vicinity::datasets

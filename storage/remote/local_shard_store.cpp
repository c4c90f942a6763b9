#include "storage/remote/local_shard_store.h"

#include <fcntl.h>

#include "core/base/text.h"

namespace vicinity::storage {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view shard_suffix = ".parcel";
constexpr std::string_view unfinished_suffix = ".unfinished-parcel";

/// A free choice: longer than any name that `scatter` makes, and within a file name's 255 bytes.
constexpr std::size_t max_name_length = 128;

}  // namespace

LocalShardStore::LocalShardStore(const fs::path& path)
    : path_(make_folder(path)), folder_(path_, O_RDONLY | O_DIRECTORY) {
    if (!folder_.try_lock()) {
        throw Error(ErrorCode::busy, "{} is in use by another process", path.string());
    }
    for (const auto& entry : fs::directory_iterator(path_)) {
        if (entry.path().extension() == unfinished_suffix) fs::remove(entry);
    }
}

fs::path LocalShardStore::file_of(const std::string& name) const {
    if (name.empty() || name.size() > max_name_length || !std::ranges::all_of(name, [](char c) {
            return is_letter(c) || is_digit(c) || c == '-';
        })) {
        throw Error(ErrorCode::invalid_argument, "{} is not the name of a shard", excerpt(name));
    }
    return path_ / (name + std::string(shard_suffix));
}

void LocalShardStore::put(const std::string& name, std::string_view bytes) {
    const fs::path target = file_of(name);
    try {
        Cancellation never;
        const RunBytes given = RunBytes::of_memory(name, bytes);
        const Run run(given);
        if (run.store() != 0) throw given.damage("it is a stub");
        run.verify(given, never);
    } catch (const Error& error) {
        throw Error(ErrorCode::bad_input, error.message);
    }
    const fs::path temporary = path_ / fmt::format("{}{}", ++writes_, unfinished_suffix);
    try {
        const Descriptor file(temporary, O_WRONLY | O_CREAT | O_TRUNC);
        file.write(bytes);
        file.sync();
        if (::rename(temporary.c_str(), target.c_str()) != 0) file.fail("rename");
    } catch (const Error&) {
        std::error_code ignored;
        fs::remove(temporary, ignored);
        throw;
    }
    folder_.sync();
}

RunBytes LocalShardStore::open(const std::string& name) const {
    return RunBytes::of_file(file_of(name));
}

void LocalShardStore::remove(const std::string& name) {
    std::error_code failure;
    fs::remove(file_of(name), failure);
    if (failure) {
        throw Error(ErrorCode::unavailable, "cannot remove {}: {}", name, failure.message());
    }
}

std::vector<Shard> LocalShardStore::list(std::string_view prefix) const {
    std::vector<Shard> shards;
    for (const auto& entry : fs::directory_iterator(path_)) {
        std::string name = entry.path().stem();
        if (entry.path().extension() != shard_suffix || !name.starts_with(prefix)) continue;
        std::error_code gone;
        const std::uint64_t bytes = entry.file_size(gone);
        if (!gone) shards.push_back({.name = std::move(name), .bytes = bytes});
    }
    return shards;
}

}  // namespace vicinity::storage

// A backup as one stream of bytes, in the encodings of storage/format/bytes.h:
//
//   8 bytes   "VICINBAK"
//   u32       1, the version
//   ...       frames, each of them:
//     u32     the size of its body
//     ...     the body: a kind, and then
//               0 block      a file's name as a text, an offset, and the bytes
//               1 file end   a file's name, and its size
//               2 progress   the stage as a text, and the share done as a value
//               3 error      the code's name, the message and the hint; nothing follows
//               4 end        a count of the files that the source has lost, and their names
//     u64     XXH3 of the u64 of the frame before, or of 0, and then the body
//
// The checksums form a chain, so a frame that is lost, repeated or out of order is detected too.
#pragma once

#include "core/base/error.h"
#include "storage/maintenance/backup.h"

namespace vicinity::storage {

/// Encodes a backup. Nothing is sent before the first frame.
class BackupEncoder final : public BackupSink {
public:
    explicit BackupEncoder(std::function<void(std::string_view)> send) : send_(std::move(send)) {}

    void write(const std::string& file, std::uint64_t offset, std::string_view bytes) override;
    void end_file(const std::string& file, std::uint64_t size) override;
    void report(const Progress& progress);

    // One of these ends the stream.
    void fail(const Error& error);
    void finish(const std::vector<std::string>& lost);

private:
    void send_frame(std::string_view body);

    std::function<void(std::string_view)> send_;
    std::optional<std::uint64_t> checksum_;  // Of the last frame.
};

/// Verifies a stream and gives its files to the sink. `next` returns the next bytes, and none at
/// the end. Returns the names of the files that the source has lost.
/// @throws Error the sender's own; `corrupt`; `unavailable` if it is cut short, or is no backup; or
/// `unsupported` for a newer version.
std::vector<std::string> decode_backup(const std::function<std::string_view()>& next,
                                       BackupSink& sink, const ProgressListener& on_progress);

}  // namespace vicinity::storage

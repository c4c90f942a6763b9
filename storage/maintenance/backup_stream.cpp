#include "storage/maintenance/backup_stream.h"

#include "storage/format/bytes.h"
#include "storage/format/codec.h"

namespace vicinity::storage {
namespace {

constexpr std::string_view backup_magic = "VICINBAK";
constexpr std::uint32_t backup_version = 1;

/// Has room for a block and its name, and stops a damaged size from taking much memory.
constexpr std::size_t max_frame_body = 2 * BackupSink::block_size;

enum class FrameKind { block, file_end, progress, error, end };

std::string body_of(FrameKind kind) {
    std::string body;
    put_number(body, static_cast<std::uint64_t>(kind));
    return body;
}

std::uint64_t chained_checksum(std::uint64_t previous, std::string_view body) {
    std::string covered;
    put_plain(covered, previous);
    return checksum_of(covered.append(body));
}

class FrameReader {
public:
    explicit FrameReader(const std::function<std::string_view()>& next) : next_(next) {
        if (take(backup_magic.size()) != backup_magic) {
            throw Error(ErrorCode::unavailable, "the answer is not a Vicinity backup");
        }
        if (const auto version = plain<std::uint32_t>(); version != backup_version) {
            throw Error(ErrorCode::unsupported, "the backup has version {}; this one reads {}",
                        version, backup_version)
                .with_hint("use the same version of Vicinity as the server");
        }
    }

    /// The body of the next frame.
    std::string read() {
        const auto size = plain<std::uint32_t>();
        if (size <= max_frame_body) {
            std::string body = take(size);
            checksum_ = chained_checksum(checksum_, body);
            if (plain<std::uint64_t>() == checksum_) return body;
        }
        throw Error(ErrorCode::corrupt, "the backup was damaged on its way here");
    }

private:
    std::string take(std::size_t count) {
        std::string bytes;
        while (bytes.size() < count) {
            if (rest_.empty()) rest_ = next_();
            if (rest_.empty()) throw Error(ErrorCode::unavailable, "the backup was cut short");
            const std::string_view part = rest_.substr(0, count - bytes.size());
            bytes += part;
            rest_.remove_prefix(part.size());
        }
        return bytes;
    }

    template <class Plain>
    Plain plain() {
        return ByteReader(take(sizeof(Plain))).plain<Plain>();
    }

    const std::function<std::string_view()>& next_;
    std::string_view rest_;
    std::uint64_t checksum_ = 0;
};

Error read_error(ByteReader& in) {
    const ErrorCode code = error_code_named(in.text());
    Error error(code, std::string(in.text()));
    error.hint = in.text();
    return error;
}

Progress read_progress(ByteReader& in) {
    Progress progress{std::string(in.text())};
    const Value share = in.value();
    if (const auto* known = std::get_if<double>(&share); known && *known >= 0 && *known <= 1) {
        progress.share = *known;
    }
    return progress;
}

}  // namespace

void BackupEncoder::send_frame(std::string_view body) {
    std::string bytes;
    if (!checksum_) put_plain(bytes = backup_magic, backup_version);
    checksum_ = chained_checksum(checksum_.value_or(0), body);
    put_plain(bytes, static_cast<std::uint32_t>(body.size()));
    put_plain(bytes.append(body), *checksum_);
    send_(bytes);
}

void BackupEncoder::write(const std::string& file, std::uint64_t offset, std::string_view bytes) {
    std::string body = body_of(FrameKind::block);
    put_text(body, file);
    put_number(body, offset);
    send_frame(body.append(bytes));
}

void BackupEncoder::end_file(const std::string& file, std::uint64_t size) {
    std::string body = body_of(FrameKind::file_end);
    put_text(body, file);
    put_number(body, size);
    send_frame(body);
}

void BackupEncoder::report(const Progress& progress) {
    std::string body = body_of(FrameKind::progress);
    put_text(body, progress.stage);
    put_value(body, progress.share ? Value(*progress.share) : Value());
    send_frame(body);
}

void BackupEncoder::fail(const Error& error) {
    std::string body = body_of(FrameKind::error);
    put_text(body, name_of(error.code));
    put_text(body, error.message);
    put_text(body, error.hint);
    send_frame(body);
}

void BackupEncoder::finish(const std::vector<std::string>& lost) {
    std::string body = body_of(FrameKind::end);
    put_number(body, lost.size());
    for (const std::string& file : lost) put_text(body, file);
    send_frame(body);
}

std::vector<std::string> decode_backup(const std::function<std::string_view()>& next,
                                       BackupSink& sink, const ProgressListener& on_progress) {
    for (FrameReader frames(next);;) {
        const std::string body = frames.read();
        ByteReader in(body);
        switch (const FrameKind kind = in.one_up_to(FrameKind::end)) {
            case FrameKind::block:
            case FrameKind::file_end: {
                const std::string file(in.text());
                const std::uint64_t position = in.number();
                if (kind == FrameKind::block) {
                    sink.write(file, position, in.rest());
                } else {
                    sink.end_file(file, position);
                }
                break;
            }
            case FrameKind::progress:
                if (on_progress) on_progress(read_progress(in));
                break;
            case FrameKind::error: throw read_error(in);
            case FrameKind::end: {
                std::vector<std::string> lost(in.count());
                for (std::string& file : lost) file = in.text();
                return lost;
            }
        }
    }
}

}  // namespace vicinity::storage

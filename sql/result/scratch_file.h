#pragma once

#include <functional>
#include <optional>
#include <string>

#include "core/system/descriptor.h"

namespace vicinity::sql {

/// Takes the next bytes of a file.
using EmitBytes = std::function<void(std::string_view)>;

/// Bytes that are appended and read back. Those that do not fit in a small buffer go to a file in
/// `TMPDIR`. That has no name, so not even a killed process leaves it behind.
class ScratchFile {
public:
    /// A free choice, at which the cost of a system call does not matter.
    static constexpr std::size_t block_size = 256 << 10;

    std::uint64_t size() const { return spilled_ + tail_.size(); }

    /// @throws Error `unavailable`
    void append(std::string_view bytes);

    /// Returns fewer than `count` bytes only at the end.
    std::string read_at(std::uint64_t offset, std::size_t count) const;

    void send_to(const EmitBytes& emit) const;

    /// Reads consecutive bytes through a buffer.
    class Reader {
    public:
        Reader(const ScratchFile& file, std::uint64_t offset, std::size_t buffer_size)
            : file_(&file), offset_(offset), buffer_size_(buffer_size) {}

        /// Valid until the next call. REQUIRES: the file has that many more.
        std::string_view take(std::size_t count);

    private:
        const ScratchFile* file_;
        std::uint64_t offset_;  // Of the byte after the buffer.
        std::size_t buffer_size_;
        std::string buffer_;
        std::size_t taken_ = 0;
    };

private:
    std::optional<Descriptor> file_;
    std::uint64_t spilled_ = 0;
    std::string tail_;
};

}  // namespace vicinity::sql

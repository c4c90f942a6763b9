#pragma once

#include <memory>
#include <string>

#include "datasets/common/load.h"

namespace vicinity::datasets {

/// A file's content, decompressed from gzip, bzip2, xz, zstd or zip if need be. From a zip it reads
/// the member that choose_member picks. It reports progress to the load's Cancellation, and checks
/// it at each block.
class ByteStream {
public:
    /// This and `next` throw Error `bad_input` for a damaged file, and `too_large` if it expands
    /// beyond FileAccess::max_expansion.
    static std::unique_ptr<ByteStream> open(const File& file, Load& load);

    /// Up to `size` bytes from the start of the content.
    static std::string head(const File& file, Load& load, std::size_t size);

    virtual ~ByteStream() = default;

    /// The next bytes, valid until the next call; empty at the end.
    virtual std::string_view next() = 0;

    /// Whether the content differs from the file's own bytes.
    virtual bool is_wrapped() const = 0;
};

/// Whether these are the first bytes of a file that ByteStream would decompress.
bool starts_compressed(std::string_view bytes);

/// Whether the file is a zip, judged by its first bytes.
bool is_zip(const File& file);

/// The file with the same stem and that extension, in the same zip or folder.
std::optional<File> companion_of(const File& file, std::string_view extension, Load& load);

}  // namespace vicinity::datasets

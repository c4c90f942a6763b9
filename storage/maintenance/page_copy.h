#pragma once

#include "core/base/cancellation.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::storage {

using WriteAt = std::function<void(std::uint64_t offset, std::string_view bytes)>;

/// Gives `write` the file that SQLite's backup would make of the connection's open transaction, in
/// blocks of at most `block_size` bytes and in no fixed order. It needs no disk and little memory.
/// Returns the file's size.
/// @throws Error `corrupt` or `unavailable`, or whatever `write` throws.
std::uint64_t copy_pages(Connection& from, std::size_t block_size, const WriteAt& write,
                         Cancellation& cancellation);

}  // namespace vicinity::storage

// A call of a scan function, and its reply, in the encodings of storage/format/bytes.h. Each list
// is a count and its items.
//
//   a call    the function's version; the columns' types; the last columns' defaults; filters, each
//             a column, a test and operands; columns; aggregates; sort keys; searched columns, and
//             1 if the user chose them; the limit plus 1, or 0; 1 to fill the cache; the dead ids,
//             encoded as a run's tombstones are; shards, each a name, 8 bytes of its fingerprint,
//             and its partitions as signed steps
//   a reply   the chunks; how many of the partitions they cover, in the call's order; the blocks
//             read and cached, and the bytes read and scanned; 8 bytes of XXH3
//
// Rows come as one chunk for each partition: a count, and a block for each column. Partial
// aggregates and top-k rows come as one chunk for the whole call.
#pragma once

#include "storage/kernel/stored_partition.h"

namespace vicinity::storage {

/// A node declines a longer call. This and the next are free choices that bound a node's memory.
inline constexpr std::size_t max_call_bytes = 1 << 20;

/// A node declines a call with more shards, filters, columns or the like.
inline constexpr std::size_t max_in_list = 4096;

struct CallArguments {
    struct ShardPartitions {
        std::string shard;
        std::uint64_t fingerprint = 0;
        std::vector<std::size_t> partitions;  ///< Counted within the shard.
    };

    /// @throws Error `unsupported` for another version, `too_large`, or `invalid_argument`.
    static CallArguments read(const ScanFunction& function, std::string_view bytes);

    ScanSpec spec;
    std::vector<ColumnType> types;
    Row defaults;
    std::vector<RowRange> dead;
    std::vector<ShardPartitions> shards;
};

/// The part of a call that is the same throughout a scan.
std::string write_program(const ScanProgram& program, const ColumnDefaults& defaults);

/// The rest of a call, which follows that part.
std::string write_shards(std::span<const RowRange> dead,
                         std::span<const CallArguments::ShardPartitions> shards);

std::string write_chunk(const ScanProgram& program, const ScanChunk& chunk);

struct CallReply {
    /// @throws Error `corrupt`
    static CallReply read(const ScanProgram& program, std::string_view bytes);

    static std::string write(std::span<const std::string> chunks, const ScanWork& work);

    std::vector<ScanChunk> chunks;
    ScanWork work;
};

}  // namespace vicinity::storage

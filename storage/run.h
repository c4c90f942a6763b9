// A run is one immutable file of a log or packed view, in numbers as storage/bytes.h has them:
//
//   8 bytes   "VICINRUN"
//   u32       format version
//   ...       the partitions' blocks (storage/partition.h), end to end
//   ...       its directory, as one compressed block:
//               the run's id; its layout; a count of columns, and each one's ColumnType
//               a count of id ranges that it replaces in older runs; each as a signed step from the
//               end of the one before, and a signed length
//               a count of partitions, and for each: its rows; for each column its kind of bounds,
//               1 if it has NULLs, and four signed numbers; for each block its size and 8 bytes of
//               XXH3
//   u64       the directory's size
//   u64       its XXH3
#pragma once

#include "core/thread_pool.h"
#include "storage/journal.h"
#include "storage/partition.h"

namespace vicinity::storage {

/// What the catalog knows of a run.
struct RunRecord {
    Serial id = 0;
    std::int64_t rows = 0;
    std::int64_t bytes = 0;
    RowId last_row;  ///< The highest id in it.

    bool operator==(const RunRecord&) const = default;
};

/// An open run. Any damage is an Error `corrupt` that names the file. Thread-safe.
class Run {
public:
    struct Block {
        std::uint64_t offset;
        std::uint64_t size;
        std::uint64_t checksum;
    };

    Run(const std::filesystem::path& path, const RunRecord& record);

    Serial id() const { return id_; }
    Layout layout() const { return layout_; }
    std::span<const ColumnType> types() const { return types_; }
    const std::vector<RowRange>& replaced() const { return replaced_; }

    std::size_t partition_count() const { return rows_.size(); }
    std::size_t rows(std::size_t partition) const { return rows_[partition]; }
    const ColumnBounds& bounds(std::size_t partition, std::size_t column) const {
        return bounds_[column * rows_.size() + partition];
    }

    /// The block that holds the column, with its checksum verified.
    std::string read(std::size_t partition, std::size_t column) const;

    /// Asks the system to read these partitions ahead, both included. No other read does so.
    void prefetch(std::size_t first, std::size_t last) const;

    /// Reads every block.
    void verify(Cancellation& cancellation) const;

    /// Of memory.
    std::size_t bytes() const {
        return bounds_.size() * sizeof(ColumnBounds) + blocks_.size() * sizeof(Block) +
               replaced_.size() * sizeof(RowRange);
    }

    Error damage(std::string_view cause) const;

private:
    std::size_t blocks_each() const { return layout_ == Layout::row ? 1 : types_.size(); }
    std::string read_bytes(std::uint64_t offset, std::size_t size) const;
    void read_directory(std::string_view bytes, std::uint64_t end);

    std::filesystem::path path_;
    std::optional<Descriptor> file_;
    Serial id_;
    Layout layout_ = Layout::column;
    std::vector<ColumnType> types_;
    std::vector<RowRange> replaced_;
    std::vector<std::uint32_t> rows_;
    std::vector<ColumnBounds> bounds_;  // Column by column, since pruning looks at only a few.
    std::vector<Block> blocks_;
};

/// A run that is written but that the catalog does not name yet. No sweep takes it while this
/// lives.
struct NewRun {
    RunRecord record;
    Directory::Reservation reservation;
};

/// Writes a run. Its file goes again unless it is finished.
class RunWriter {
public:
    RunWriter(Directory& directory, ThreadPool& pool, std::vector<ColumnType> types,
              Encoding encoding, bool is_thorough);
    ~RunWriter();

    std::span<const ColumnType> types() const { return types_; }

    /// Adds a partition, which `make` gives on any thread, perhaps later. It must not be empty.
    void add(std::function<Batch()> make);
    void add(Batch batch);

    /// Waits until every partition is written.
    void flush();

    /// With `is_durable`, it syncs the file and its folder.
    NewRun finish(const std::vector<RowRange>& replaced, bool is_durable);

private:
    Directory& directory_;
    ThreadPool& pool_;
    std::vector<ColumnType> types_;
    Encoding encoding_;
    bool is_thorough_;
    NewRun run_;
    Descriptor file_;
    std::vector<std::function<Batch()>> waiting_;
    std::size_t partition_count_ = 0;
    std::string entries_;  // Of the directory.
    bool is_finished_ = false;
};

}  // namespace vicinity::storage

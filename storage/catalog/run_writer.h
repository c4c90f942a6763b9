#pragma once

#include "core/system/thread_pool.h"
#include "storage/catalog/database_directory.h"
#include "storage/format/run.h"

namespace vicinity::storage {

/// A run that is written but that the catalog does not name yet. No sweep removes it while this
/// lives.
struct NewRun {
    RunRecord record;
    DatabaseDirectory::Reservation reservation;
};

/// The file of a run that is being written. The destructor removes it unless it was finished.
class RunFile {
public:
    /// With a new id.
    RunFile(DatabaseDirectory& directory, Layout layout, std::span<const ColumnType> types,
            bool is_manifest = false);
    ~RunFile();

    Serial id() const { return run_.record.id; }
    std::size_t partition_count() const { return frame_.partition_count(); }

    /// A manifest records the partitions in its footer, and does not store their blocks.
    void add(std::span<const EncodedPartition> partitions);

    /// With `is_durable`, it syncs the file and its folder. A manifest is given its store and
    /// shards.
    NewRun finish(std::span<const RowRange> tombstones, bool is_durable, Serial store = 0,
                  std::span<const Shard> shards = {});

private:
    RunFile(DatabaseDirectory& directory, Serial id, Layout layout,
            std::span<const ColumnType> types, bool is_manifest);
    void write(std::string_view bytes);

    NewRun run_;
    std::filesystem::path path_;
    RunFrame frame_;
    Descriptor file_;
    bool is_manifest_;
    bool is_finished_ = false;
};

/// Encodes partitions on every core, and writes them as a run.
class RunWriter {
public:
    RunWriter(DatabaseDirectory& directory, ThreadPool& pool, std::vector<ColumnType> types,
              Encoding encoding, bool is_thorough)
        : pool_(pool),
          types_(std::move(types)),
          encoding_(encoding),
          is_thorough_(is_thorough),
          file_(directory, encoding.layout, types_) {}

    std::span<const ColumnType> types() const { return types_; }

    /// Adds a partition, which must not be empty. `make` builds it, on any thread and perhaps
    /// later.
    void add(std::function<Batch()> make);
    void add(Batch batch);

    /// Waits until every partition is written.
    void flush();

    /// With `is_durable`, it syncs the file and its folder.
    NewRun finish(const std::vector<RowRange>& tombstones, bool is_durable);

private:
    ThreadPool& pool_;
    std::vector<ColumnType> types_;
    Encoding encoding_;
    bool is_thorough_;
    RunFile file_;
    std::vector<std::function<Batch()>> waiting_;
};

}  // namespace vicinity::storage

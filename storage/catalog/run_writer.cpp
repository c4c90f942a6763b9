#include "storage/catalog/run_writer.h"

#include <fcntl.h>

namespace vicinity::storage {
namespace {

/// The partitions that are queued for each thread before they are encoded. A free choice between
/// memory and keeping the threads evenly busy.
constexpr std::size_t partitions_per_thread = 8;

}  // namespace

RunFile::RunFile(DatabaseDirectory& directory, Layout layout, std::span<const ColumnType> types,
                 bool is_manifest)
    : RunFile(directory, directory.next_serial(), layout, types, is_manifest) {}

RunFile::RunFile(DatabaseDirectory& directory, Serial id, Layout layout,
                 std::span<const ColumnType> types, bool is_manifest)
    : run_{{id}, directory.reserve(id)},
      path_(directory.run_file(id)),
      frame_(id, layout, types),
      file_(path_, O_WRONLY | O_CREAT | O_TRUNC),
      is_manifest_(is_manifest) {
    run_.record.last_row = every_row.first;
    write(RunFrame::header(is_manifest));
}

RunFile::~RunFile() {
    std::error_code ignored;
    if (!is_finished_) std::filesystem::remove(path_, ignored);
}

void RunFile::write(std::string_view bytes) {
    file_.write(bytes);
    run_.record.bytes += std::ssize(bytes);
}

void RunFile::add(std::span<const EncodedPartition> partitions) {
    std::string bytes;
    RunRecord& record = run_.record;
    for (const EncodedPartition& partition : partitions) {
        frame_.add(partition);
        record.rows += static_cast<std::int64_t>(partition.rows);
        record.last_row = std::max(record.last_row, RowId{partition.bounds.front().high});
        if (is_manifest_) continue;
        for (const std::string& block : partition.blocks) bytes += block;
    }
    write(bytes);
}

NewRun RunFile::finish(std::span<const RowRange> tombstones, bool is_durable, Serial store,
                       std::span<const Shard> shards) {
    write(frame_.ending(tombstones, store, shards));
    if (is_durable) {
        file_.sync();
        Descriptor(path_.parent_path(), O_RDONLY | O_DIRECTORY).sync();
    }
    is_finished_ = true;
    return std::move(run_);
}

void RunWriter::add(std::function<Batch()> make) {
    waiting_.push_back(std::move(make));
    if (waiting_.size() >= partitions_per_thread * pool_.width()) flush();
}

void RunWriter::add(Batch batch) {
    add([held = std::move(batch)] { return held; });
}

void RunWriter::flush() {
    const auto makers = std::exchange(waiting_, {});
    std::vector<EncodedPartition> encoded(makers.size());
    pool_.for_each(makers.size(), [&](std::size_t i) {
        encoded[i] = encode_partition(makers[i](), types_, encoding_, is_thorough_);
    });
    file_.add(encoded);
}

NewRun RunWriter::finish(const std::vector<RowRange>& tombstones, bool is_durable) {
    flush();
    return file_.finish(tombstones, is_durable);
}

}  // namespace vicinity::storage

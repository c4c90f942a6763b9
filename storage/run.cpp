#include "storage/run.h"

#include <fcntl.h>
#include <unistd.h>

#include "storage/bytes.h"

namespace vicinity::storage {
namespace {

constexpr std::string_view magic = "VICINRUN";
constexpr std::uint32_t format_version = 1;
constexpr std::size_t header_size = 12;
constexpr std::size_t trailer_size = 16;
constexpr std::size_t most_columns = 2001;

/// The partitions that are encoded together, for each thread.
constexpr std::size_t partitions_in_hand = 8;

NewRun reserve_run(Directory& directory) {
    const Serial id = directory.next_serial();
    return {{id, 0, header_size, every_row.first}, directory.reserve(id)};
}

}  // namespace

Run::Run(const std::filesystem::path& path, const RunRecord& record) : path_(path), id_(record.id) {
    std::error_code failure;
    const std::uint64_t size = std::filesystem::file_size(path, failure);
    if (failure) throw damage("it is missing");
    if (size != static_cast<std::uint64_t>(record.bytes) || size < header_size + trailer_size) {
        throw damage("its length is wrong");
    }
    file_.emplace(path, O_RDONLY);
    posix_fadvise(file_->number(), 0, 0, POSIX_FADV_RANDOM);
    const std::string header = read_bytes(0, header_size);
    ByteReader start(header);
    // The catalog has a format of its own, which rises with this one. So here a higher one is
    // damage.
    if (start.take(magic.size()) != magic || start.plain<std::uint32_t>() != format_version) {
        throw damage("its header is wrong");
    }
    const std::string trailer = read_bytes(size - trailer_size, trailer_size);
    ByteReader end(trailer);
    const auto length = end.plain<std::uint64_t>();
    if (length > size - header_size - trailer_size) throw damage("its directory's length is wrong");
    const std::string directory = read_bytes(size - trailer_size - length, length);
    if (checksum_of(directory) != end.plain<std::uint64_t>()) {
        throw damage("its directory's checksum is wrong");
    }
    try {
        std::string room;
        read_directory(decompress(directory, room), size - trailer_size - length);
    } catch (const Error& error) {
        throw damage(error.message);
    }
}

Error Run::damage(std::string_view cause) const {
    return {ErrorCode::corrupt, "{} is damaged: {}", path_.filename().string(), cause};
}

void Run::read_directory(std::string_view bytes, std::uint64_t end) {
    ByteReader in(bytes);
    if (in.signed_number() != id_) throw Error(ErrorCode::corrupt, "it is another run's file");
    layout_ = static_cast<Layout>(in.number_up_to(1));
    types_.resize(in.number_up_to(most_columns));
    for (ColumnType& type : types_) {
        type = static_cast<ColumnType>(
            in.number_up_to(static_cast<std::uint64_t>(ColumnType::planar_geometry)));
    }
    replaced_.resize(in.number_up_to(bytes.size()));
    for (std::int64_t last = 0; RowRange & range : replaced_) {
        range.first.value = plus(last, in.signed_number());
        range.last.value = last = plus(range.first.value, in.signed_number());
    }
    if (types_.empty()) ByteReader::fail();
    rows_.resize(in.number_up_to(bytes.size() / types_.size()));
    bounds_.resize(rows_.size() * types_.size());
    blocks_.reserve(rows_.size() * blocks_each());
    std::uint64_t offset = header_size;
    for (std::size_t partition = 0; partition < rows_.size(); ++partition) {
        rows_[partition] = static_cast<std::uint32_t>(in.number_up_to(largest_partition));
        for (std::size_t column = 0; column < types_.size(); ++column) {
            ColumnBounds& own = bounds_[column * rows_.size() + partition];
            own.kind = static_cast<ColumnBounds::Kind>(
                in.number_up_to(static_cast<std::uint64_t>(ColumnBounds::Kind::unknown)));
            own.has_nulls = in.number_up_to(1) == 1;
            for (std::int64_t* number : {&own.low, &own.high, &own.low_y, &own.high_y}) {
                *number = in.signed_number();
            }
        }
        for (std::size_t block = 0; block < blocks_each(); ++block) {
            const std::uint64_t size = in.number_up_to(end - offset);
            blocks_.push_back(
                {std::exchange(offset, offset + size), size, in.plain<std::uint64_t>()});
        }
    }
}

std::string Run::read_bytes(std::uint64_t offset, std::size_t size) const {
    std::string bytes(size, '\0');
    for (std::size_t done = 0; done < size;) {
        const ssize_t count = ::pread(file_->number(), bytes.data() + done, size - done,
                                      static_cast<off_t>(offset + done));
        if (count > 0) done += count;
        if (count == 0 || (count < 0 && errno != EINTR)) {
            throw damage(count == 0 ? "it is cut short" : std::generic_category().message(errno));
        }
    }
    return bytes;
}

std::string Run::read(std::size_t partition, std::size_t column) const {
    const Block& block = blocks_[partition * blocks_each() + (layout_ == Layout::row ? 0 : column)];
    std::string bytes = read_bytes(block.offset, block.size);
    if (checksum_of(bytes) != block.checksum) {
        throw damage(fmt::format("a checksum of partition {} is wrong", partition));
    }
    return bytes;
}

void Run::prefetch(std::size_t first, std::size_t last) const {
    const std::uint64_t start = blocks_[first * blocks_each()].offset;
    const Block& end = blocks_[(last + 1) * blocks_each() - 1];
    posix_fadvise(file_->number(), static_cast<off_t>(start),
                  static_cast<off_t>(end.offset + end.size - start), POSIX_FADV_WILLNEED);
}

void Run::verify(Cancellation& cancellation) const {
    for (std::size_t partition = 0; partition < partition_count(); ++partition) {
        if (partition % 32 == 0) {
            prefetch(partition, std::min(partition + 64, partition_count()) - 1);
        }
        cancellation.advance(partition, partition_count());
        for (std::size_t block = 0; block < blocks_each(); ++block) read(partition, block);
    }
}

RunWriter::RunWriter(Directory& directory, ThreadPool& pool, std::vector<ColumnType> types,
                     Encoding encoding, bool is_thorough)
    : directory_(directory),
      pool_(pool),
      types_(std::move(types)),
      encoding_(encoding),
      is_thorough_(is_thorough),
      run_(reserve_run(directory)),
      file_(directory.run_file(run_.record.id), O_WRONLY | O_CREAT | O_TRUNC) {
    std::string header(magic);
    put_plain(header, format_version);
    file_.write(header);
}

RunWriter::~RunWriter() {
    std::error_code ignored;
    if (!is_finished_) std::filesystem::remove(directory_.run_file(run_.record.id), ignored);
}

void RunWriter::add(std::function<Batch()> make) {
    waiting_.push_back(std::move(make));
    if (waiting_.size() >= partitions_in_hand * pool_.width()) flush();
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
    std::string bytes;
    RunRecord& record = run_.record;
    for (const EncodedPartition& partition : encoded) {
        put_number(entries_, partition.rows);
        for (const ColumnBounds& own : partition.bounds) {
            put_plain(entries_, own.kind);
            put_number(entries_, own.has_nulls ? 1 : 0);
            for (const std::int64_t number : {own.low, own.high, own.low_y, own.high_y}) {
                put_signed(entries_, number);
            }
        }
        for (const std::string& block : partition.blocks) {
            put_number(entries_, block.size());
            put_plain(entries_, checksum_of(block));
            bytes += block;
        }
        record.rows += static_cast<std::int64_t>(partition.rows);
        record.last_row = std::max(record.last_row, RowId{partition.bounds.front().high});
    }
    partition_count_ += encoded.size();
    record.bytes += std::ssize(bytes);
    file_.write(bytes);
}

NewRun RunWriter::finish(const std::vector<RowRange>& replaced, bool is_durable) {
    flush();
    std::string plain;
    put_signed(plain, run_.record.id);
    put_plain(plain, encoding_.layout);
    put_number(plain, types_.size());
    for (const ColumnType type : types_) put_number(plain, static_cast<std::uint64_t>(type));
    put_number(plain, replaced.size());
    for (std::int64_t last = 0; const RowRange range : replaced) {
        put_signed(plain, minus(range.first.value, std::exchange(last, range.last.value)));
        put_signed(plain, minus(range.last.value, range.first.value));
    }
    put_number(plain, partition_count_);
    std::string end = compress(plain + entries_, Codec::zstd);
    const std::uint64_t checksum = checksum_of(end);
    put_plain(end, std::uint64_t{end.size()});
    put_plain(end, checksum);
    file_.write(end);
    run_.record.bytes += std::ssize(end);
    if (is_durable) {
        file_.sync();
        Descriptor(directory_.run_file(run_.record.id).parent_path(), O_RDONLY | O_DIRECTORY)
            .sync();
    }
    is_finished_ = true;
    return std::move(run_);
}

}  // namespace vicinity::storage

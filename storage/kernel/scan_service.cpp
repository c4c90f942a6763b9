#include "storage/kernel/scan_service.h"

#include "storage/kernel/scan_functions.h"

namespace vicinity::storage {
namespace {

/// The part of a cache key that stands for the footer. Decoded columns have parts from 0 up.
constexpr std::int64_t whole_shard = -1;

/// The values that are scanned between two checks of the limits. A free choice: a larger wave keeps
/// the threads busier, and overshoots the limits by more.
constexpr std::size_t values_in_wave = 1 << 19;

/// A rough guess at what one value of a group takes in a reply.
constexpr std::size_t bytes_in_value = 16;

}  // namespace

/// A shard that is opened only on a cache miss, since opening costs more than a small scan.
/// Thread-safe.
class ScanService::ShardFile {
public:
    ShardFile(const CallArguments::ShardPartitions& named, const OpenShard& open)
        : wanted(named), open_(open) {}

    const RunBytes& bytes() {
        const std::scoped_lock lock(mutex_);
        if (bytes_) return *bytes_;
        RunBytes opened = open_(wanted.shard);
        if (opened.fingerprint() != wanted.fingerprint) {
            throw opened.damage("its fingerprint is wrong");
        }
        return bytes_.emplace(std::move(opened));
    }

    const CallArguments::ShardPartitions& wanted;

private:
    const OpenShard& open_;
    std::mutex mutex_;
    std::optional<RunBytes> bytes_;
};

class ScanService::Call {
public:
    Call(ScanService& service, CallArguments& arguments, Cancellation& cancellation)
        : service_(service),
          program_(std::move(arguments.spec), std::move(arguments.types)),
          defaults_(program_.types, arguments.defaults),
          dead_(std::move(arguments.dead)),
          cancellation_(cancellation),
          merger_(program_) {
        const ScanSpec& spec = program_.spec;
        width_ = std::ranges::count(program_.is_used, true) + spec.columns.size() +
                 2 * spec.aggregates.size() + spec.searched.columns.size() +
                 (spec.kind == ScanSpec::Kind::top_k ? program_.types.size() : 1);
    }

    /// Scans the shard's partitions. Returns false if it stopped early because the reply is due.
    bool run(ShardFile& file, const Run& shard) {
        std::span<const std::size_t> partitions = file.wanted.partitions;
        const std::span types = shard.types();
        if (shard.store() != 0 || types.size() < defaults_.first() ||
            types.size() > program_.types.size() ||
            !std::ranges::equal(types, std::span(program_.types).first(types.size()))) {
            throw Error(ErrorCode::invalid_argument, "{} has other columns than the call",
                        file.wanted.shard);
        }
        const StoredPartition::Origin origin{shard, static_cast<std::int64_t>(shard.fingerprint()),
                                             defaults_, program_, service_.cache_};
        while (!partitions.empty()) {
            if (is_due()) return false;
            std::size_t count = 0;
            std::size_t values = 0;
            const std::size_t threads = service_.pool_ == nullptr ? 1 : service_.pool_->width();
            for (; count < partitions.size() && (values < values_in_wave || count < threads);
                 ++count) {
                values += values_in(shard, partitions[count]);
            }
            run_wave(origin, file, partitions.first(count),
                     threads > 1 && values >= values_worth_sharing);
            partitions = partitions.subspan(count);
        }
        return true;
    }

    bool is_due() const {
        const std::size_t held = merger_.merged.groups.size() * width_ * bytes_in_value;
        return work_.partitions > 0 &&
               (written_ + held >= service_.limits_.reply_bytes ||
                Cancellation::Clock::now() - start_ >= service_.limits_.slice);
    }

    std::string reply() {
        if (!program_.spec.streams()) chunks_.push_back(write_chunk(program_, merger_.merged));
        return CallReply::write(chunks_, work_);
    }

private:
    std::size_t values_in(const Run& shard, std::size_t partition) const {
        if (partition >= shard.partition_count()) {
            throw Error(ErrorCode::invalid_argument,
                        "a call names a partition that its shard lacks");
        }
        const std::size_t values = shard.rows(partition) * width_;
        if (values > service_.limits_.values) {
            throw Error(ErrorCode::too_large, "a partition has too many values to scan here");
        }
        return values;
    }

    void run_wave(const StoredPartition::Origin& origin, ShardFile& file,
                  std::span<const std::size_t> partitions, bool is_shared) {
        cancellation_.check();
        struct Outcome {
            ScanChunk chunk;
            std::string written;
            ScanWork work{.partitions = 1};
        };
        std::vector<Outcome> outcomes(partitions.size());
        const Run::ReadBlock read = [&file](const Run::Block& block) {
            return read_block(file.bytes(), block);
        };
        const auto run_one = [&](std::size_t i) {
            Cancellation deadline;
            deadline.allow(std::max<Cancellation::Seconds>(
                service_.limits_.longest - (Cancellation::Clock::now() - start_),
                Cancellation::Seconds(1e-6)));
            StoredPartition source(origin, partitions[i], read, outcomes[i].work);
            const ZoneMap& ids = source.bounds(0);
            outcomes[i].chunk =
                program_.run(source, ranges_meeting(dead_, ids.low, ids.high), deadline);
            if (program_.spec.streams()) {
                outcomes[i].written = write_chunk(program_, std::exchange(outcomes[i].chunk, {}));
            }
        };
        if (is_shared) {
            service_.pool_->for_each(outcomes.size(), run_one);
        } else {
            for (std::size_t i = 0; i < outcomes.size(); ++i) run_one(i);
        }
        for (Outcome& outcome : outcomes) {
            work_ += outcome.work;
            written_ += outcome.written.size();
            merger_.add(std::move(outcome.chunk));
            if (program_.spec.streams()) chunks_.push_back(std::move(outcome.written));
        }
    }

    ScanService& service_;
    const ScanProgram program_;
    const ColumnDefaults defaults_;
    const std::vector<RowRange> dead_;
    Cancellation& cancellation_;
    const Cancellation::Clock::time_point start_ = Cancellation::Clock::now();
    std::size_t width_ = 0;  // The values that a row may take in memory.
    ChunkMerger merger_;
    std::vector<std::string> chunks_;
    std::size_t written_ = 0;
    ScanWork work_;
};

// A fingerprint covers every block's checksum, so what is cached under it never goes stale.
std::shared_ptr<const Run> ScanService::footer_of(ShardFile& shard) {
    const TieredCache::Key key{static_cast<std::int64_t>(shard.wanted.fingerprint), whole_shard};
    if (const auto known = cache_.find(key, TieredCache::permanent)) {
        return std::static_pointer_cast<const Run>(known);
    }
    auto run = std::make_shared<const Run>(shard.bytes());
    cache_.insert(key, run, run->bytes() + sizeof(Run), TieredCache::permanent);
    return run;
}

std::string ScanService::answer(const ScanFunction& function, std::string_view arguments,
                                const OpenShard& open, Cancellation& cancellation) {
    CallArguments given = CallArguments::read(function, arguments);
    Call call(*this, given, cancellation);
    for (const CallArguments::ShardPartitions& wanted : given.shards) {
        if (call.is_due()) break;
        ShardFile file(wanted, open);
        if (!call.run(file, *footer_of(file))) break;
    }
    return call.reply();
}

}  // namespace vicinity::storage

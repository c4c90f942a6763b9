#include "storage/remote/shards.h"

#include "core/system/token.h"

namespace vicinity::storage {

NewRun scatter(const Run& run, DatabaseDirectory& directory, Store& store, Redundancy redundancy,
               ShardPlanner& planner, Cancellation& cancellation) {
    const Cancellation::Stage stage(cancellation, "sending to the store " + store.name());
    RunFile manifest(directory, run.layout(), run.types(), true);
    // After a crash a run's id can be used again, so random digits keep its shards' names apart
    // from the leftovers. Six is a free choice.
    const std::string stem = fmt::format("{}-{}-{}", store.owner(), manifest.id(), random_hex(6));
    std::vector<Shard> shards;
    for (const ShardPlanner::Plan& plan : planner.plan(run)) {
        cancellation.advance(manifest.partition_count(), run.partition_count());
        cancellation.check();
        Shard shard{fmt::format("{}{}", stem, shards.size()), plan.locator,
                    manifest.partition_count()};
        RunFrame frame(manifest.id(), run.layout(), run.types());
        std::string bytes = RunFrame::header(false);
        for (const std::size_t index : plan.partitions) {
            const EncodedPartition partition = run.read_partition(run.file(), index);
            for (const std::string& block : partition.blocks) bytes += block;
            frame.add(partition);
            manifest.add({&partition, 1});
        }
        // Only the manifest has the tombstones (D5 of storage/scan/dead_rows.h).
        bytes += frame.ending({});
        shard.bytes = bytes.size();
        shard.fingerprint = RunBytes::of_memory(shard.name, bytes).fingerprint();
        store.put(shard, bytes, redundancy, cancellation);
        shards.push_back(std::move(shard));
    }
    return manifest.finish(run.tombstones(), true, store.id(), shards);
}

void gather(const Run& manifest, Store& store,
            const std::function<void(std::span<const EncodedPartition>)>& add,
            Cancellation& cancellation) {
    const Cancellation::Stage stage(cancellation, "fetching from the store " + store.name());
    for (std::size_t partition = 0; partition < manifest.partition_count();) {
        cancellation.advance(partition, manifest.partition_count());
        cancellation.check();
        const std::size_t index = manifest.shard_of(partition);
        const std::string bytes = fetch_shard(store, manifest.shards()[index], cancellation);
        const RunBytes held = RunBytes::of_memory(manifest.shards()[index].name, bytes);
        std::vector<EncodedPartition> partitions;
        for (; partition < manifest.partition_count() && manifest.shard_of(partition) == index;
             ++partition) {
            partitions.push_back(manifest.read_partition(held, partition));
        }
        add(partitions);
    }
}

void verify_shard(const Shard& shard, std::string_view bytes) {
    const RunBytes held = RunBytes::of_memory(shard.name, bytes);
    if (held.size != shard.bytes) throw held.damage("its length is wrong");
    if (held.fingerprint() != shard.fingerprint) throw held.damage("its fingerprint is wrong");
    Cancellation never;
    Run(held).verify(held, never);
}

std::string fetch_shard(Store& store, const Shard& shard, Cancellation& cancellation) {
    return store.get(
        shard, {0, shard.bytes}, [&shard](std::string_view bytes) { verify_shard(shard, bytes); },
        cancellation);
}

std::optional<Serial> run_of_own_shard(const Store& store, std::string_view name) {
    const auto parts = split(name, '-');
    return parts.size() == 3 && parts[0] == store.owner() ? parse_integer(parts[1]) : std::nullopt;
}

}  // namespace vicinity::storage

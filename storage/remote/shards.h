// Moves a run's blocks into a store and out again, without decoding them.
#pragma once

#include "storage/catalog/run_writer.h"
#include "storage/remote/shard_planner.h"

namespace vicinity::storage {

/// Uploads a local run as shards, and returns its manifest. The manifest's file is created before
/// any shard, so that replica repair does not take them for garbage (R1 of
/// storage/maintenance/replica_repairer.h).
/// @throws Error `unavailable`
NewRun scatter(const Run& run, DatabaseDirectory& directory, Store& store, Redundancy redundancy,
               ShardPlanner& planner, Cancellation& cancellation);

/// Downloads a manifest's partitions, and gives them to `add` in order, a shard's at a time.
/// @throws Error `unavailable` or `corrupt`
void gather(const Run& manifest, Store& store,
            const std::function<void(std::span<const EncodedPartition>)>& add,
            Cancellation& cancellation);

/// Checks the length, the fingerprint and every block's checksum.
/// @throws Error `corrupt` unless the bytes are exactly that shard.
void verify_shard(const Shard& shard, std::string_view bytes);

/// Downloads the whole shard from any sound replica.
std::string fetch_shard(Store& store, const Shard& shard, Cancellation& cancellation);

/// The run that the shard was written for; nothing unless this database directory wrote it.
std::optional<Serial> run_of_own_shard(const Store& store, std::string_view name);

}  // namespace vicinity::storage
